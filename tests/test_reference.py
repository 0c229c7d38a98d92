"""Every public function is documented as SciPy's are, and its example runs when pasted."""

import doctest
import inspect
import pkgutil
import re
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import rrelab as rr

BOOK = Path(__file__).parents[1] / "book"
# Types are in the signatures, and a summary may be a noun, so numpydoc's rules on those are off.
RULES = {"GL06", "GL07", "GL08", "SS01", "SS03", "PR01", "PR02", "PR03", "PR07", "PR09"}
RULES |= {"RT01", "RT03", "YD01", "SA01", "SA04", "EX01"}
# These hold or show data, and so have no source to cite.
WITHOUT_A_SOURCE = ("rrelab.Trial", "rrelab.teaching", "rrelab.Interval", "rrelab.RankSumResult")
WITHOUT_A_SOURCE += ("rrelab.simulation.load_study", "rrelab.simulation.Scenario", "rrelab.Reading")


def is_callable(name):
    try:
        return callable(pkgutil.resolve_name(name))
    except AttributeError:  # a dataclass's field
        return False


def entries():
    """The dotted name of each function, class and method that the reference pages show."""
    pages = "".join(page.read_text("utf-8") for page in sorted(BOOK.glob("reference/api*.md")))
    names = [f"rrelab.theory.{name}" for name in rr.theory.__all__]
    pattern = r"auto(?:function|class):: (\S+)(\n +:members:(.*))?"
    for name, has_members, listed in re.findall(pattern, pages):
        names.append(name)
        if has_members:
            members = listed.replace(",", " ").split() or vars(pkgutil.resolve_name(name))
            names += [f"{name}.{member}" for member in members if member[0] != "_"]
    return [name for name in dict.fromkeys(names) if is_callable(name)]


@pytest.fixture(params=entries())
def name(request):
    return request.param


@pytest.fixture
def docstring(name):
    return inspect.getdoc(pkgutil.resolve_name(name)) or ""


def test_numpydoc_finds_every_section_and_parameter(name):
    assert [text for rule, text in validate(name)["errors"] if rule in RULES] == []


def test_it_links_to_a_page_of_the_book_and_cites_its_source(name, docstring):
    sections = NumpyDocString(docstring)
    pages = re.findall(r":doc:`(?:[^`<]*<)?/book/([\w/-]+)", " ".join(sections["Notes"]))
    assert pages
    assert all((BOOK / f"{page}.md").exists() for page in pages)
    assert sections["References"] or name.startswith(WITHOUT_A_SOURCE)


def test_its_example_needs_no_name_from_elsewhere(name, docstring):
    example = doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed
    assert "rr.teaching" not in docstring  # `import rrelab` leaves it out, though here it is loaded
