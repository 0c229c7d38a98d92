from contextlib import ExitStack
from itertools import count

import pytest
from lab_driving import write_page


@pytest.fixture(scope="module")
def kept_tab(visit):
    """Go to a URL in a tab that is kept for these options: a new one costs twice the load."""
    tabs = {}

    def go(url, **options):
        if (key := repr(options)) in tabs:
            tabs[key].faults.clear()
            tabs[key].mouse.move(0, 0)
            tabs[key].goto(url)
        else:
            tabs[key] = stack.enter_context(visit(url, **options))
        return tabs[key]

    with ExitStack() as stack:
        yield go


@pytest.fixture
def rendered_posters():
    """Take this to have the pictures for print on the page. Otherwise they are only plotted."""


@pytest.fixture
def open_lab(visit, kept_tab, tmp_path, request):
    """Open labs from file://, without motion unless asked. A console error fails the test.

    A test's first page is in a kept tab, unless it has motion, whose clock cannot be set back.
    What a lab stores goes by its page's address, which is new. To change the tab itself, as by a
    listener or an init script, use `visit`. A test that takes `tmp_url` has its pages served.
    """
    pages, numbers = [], count()

    def opened(*shown, **options):
        with pytest.MonkeyPatch.context() as patch:
            if "rendered_posters" not in request.fixturenames:
                patch.setattr("rrelab.teaching.labs.base.picture_html", lambda *_: "")
            url = write_page(path := tmp_path / f"{next(numbers)}.html", *shown)
        if is_served := "tmp_url" in request.fixturenames:
            url = request.getfixturevalue("tmp_url") + path.name
        options = {"reduced_motion": "reduce"} | options
        if pages or is_served or options["reduced_motion"] != "reduce":
            page = stack.enter_context(visit(url, **options))
        else:
            page = kept_tab(url, **options)
        page.set_default_timeout(30_000)
        pages.append(page)
        return page

    with ExitStack() as stack:
        yield opened
        assert [fault for page in pages for fault in page.faults] == []
