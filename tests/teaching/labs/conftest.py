from contextlib import ExitStack
from itertools import count

import pytest
from lab_driving import write_page


@pytest.fixture
def open_lab(visit, tmp_path):
    """Open labs from file://, without motion unless asked. A console error fails the test."""
    pages, numbers = [], count()

    def opened(*shown, **options):
        url = write_page(tmp_path / f"{next(numbers)}.html", *shown)
        page = stack.enter_context(visit(url, **{"reduced_motion": "reduce"} | options))
        page.set_default_timeout(30_000)
        pages.append(page)
        return page

    with ExitStack() as stack:
        yield opened
        assert [fault for page in pages for fault in page.faults] == []
