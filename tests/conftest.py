import gc

import pytest
from browsing import browser, lab, tmp_url, visit  # noqa: F401
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"browser", "lab"} & set(getattr(item, "fixturenames", ())):
            item.add_marker("browser")
    yield  # to the selection by marks, and to pytest's own ordering
    # The long files go first, so that no worker is left with one at the end.
    long = {item.path for item in items if {"browser", "slow"} & set(item.keywords)}
    items.sort(key=lambda item: item.path not in long)


def pytest_collection_finish():
    # The collector would otherwise walk through every library and test, again and again.
    gc.freeze()
    gc.set_threshold(20_000)
