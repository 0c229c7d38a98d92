"""The built site, on a loopback server."""

import pytest
from book_pages import CHAPTERS, ROOT, SITE, SOURCES, WITH_CODE, built, notebook_of
from browsing import served, unavailable


def pytest_collection_modifyitems(items):
    """Keep the tests of a folded page for the chapters.

    With a list of pages of their own, pytest would run them apart and load each chapter twice.
    """
    items[:] = [
        item
        for item in items
        if not {"folded", "page_path"} <= set(getattr(item, "fixturenames", ()))
        or item.callspec.params["page_path"] in CHAPTERS
    ]


@pytest.fixture(scope="module", params=SOURCES)
def page_path(request, site):
    return built(request.param)


@pytest.fixture(scope="module", params=CHAPTERS)
def chapter(request, site):
    return built(request.param)


@pytest.fixture(scope="module", params=WITH_CODE)
def download(request, site):
    return notebook_of(request.param)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        unavailable("The site is not built. Run 'make book'.")
    return SITE


@pytest.fixture(scope="session")
def site_url(site):
    with served(site) as url:
        yield url


@pytest.fixture(scope="module", params=["served", "from disk"])
def base(request, site, site_url):
    """The site's address, in each of the two ways that it is read."""
    return site_url if request.param == "served" else f"{site.as_uri()}/"
