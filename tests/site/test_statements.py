"""Every statement of the paper has a place in the book."""

import pkgutil
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from book_pages import claims_checked

import rrelab as rr

BOOK = Path(__file__).parents[2] / "book"
PAPER, PLACES = (
    pd.read_csv(BOOK / name, dtype=str, keep_default_na=False)
    for name in ("paper_statements.csv", "statements.csv")
)


def test_all_89_statements_are_placed_once():
    assert list(PLACES.label) == list(PAPER.label)
    assert PLACES.label.nunique() == 89


def test_no_two_statements_share_a_check_unless_the_paper_repeats_a_table():
    sharing = PLACES.groupby(["checked_on", "check"]).label.agg(list)
    assert [labels for labels in sharing if len(labels) > 1] == [
        ["siml_res1", "siml_res1.app"],
        ["siml_res2", "siml_res2.app"],
    ]


@pytest.mark.parametrize("row", list(PAPER.merge(PLACES).itertuples()), ids=lambda row: row.label)
def test_a_statement_has_a_check_that_ran_and_its_quantity_a_function(site, row):
    assert claims_checked(row.checked_on).count(row.check) == 1
    if row.quantity:
        found = pkgutil.resolve_name(row.function)
        assert callable(found) or found == rr.theory.EFFICIENCY_BOUND


def statements_named(title):
    """List the kinds and numbers in a title; of "Theorems 3.1 to 3.3", the two ends."""
    kinds = "|".join(PAPER.kind.unique())
    number = r"(?:[A-Z]\.)?\d+(?:\.\d+)*"
    pattern = rf"\b({kinds})s? ({number}(?:(?:,? and|,| to) {number})*)"
    return [
        (kind.lower(), found)
        for kind, numbers in re.findall(pattern, title.replace("ollaries", "ollary"), re.I)
        for found in re.findall(number, numbers)
    ]


def test_box_titles_name_statements_that_the_paper_has():
    named = {
        (path.name, *statement)
        for path in BOOK.rglob("*.md")
        for title in re.findall(r"^ *[`:]{3,}\{[\w:-]+\} (.*)$", path.read_text("utf-8"), re.M)
        if re.search("the paper", title, re.I)
        for statement in statements_named(title)
    }
    known = set(zip(PAPER.kind, PAPER.number, strict=True))
    assert len(known) == len(PAPER)
    assert sorted(entry for entry in named if entry[1:] not in known) == []
    assert len(named) >= 20


def test_the_errata_page_links_to_exactly_the_runs_that_the_chapters_mark():
    chapters = "\n".join(path.read_text("utf-8") for path in BOOK.rglob("*.md"))
    marked = re.findall(r"^\((erratum-[\w-]+)\)=$", chapters, re.M)
    linked = re.findall(r"\(#(erratum-[\w-]+)\)", (BOOK / "errata/index.md").read_text("utf-8"))
    assert sorted(linked) == sorted(marked) and len(linked) >= 20


def test_every_function_has_a_probe_for_its_mutants():
    probes = runpy.run_path(str(BOOK / "_tools/mutation_probes.py"))["PROBES"]
    assert {f"rrelab.{name}" for name in probes} >= set(PLACES.function) - {""}


@pytest.mark.skipif(sys.platform == "win32", reason="mutants run in forked processes")
def test_a_page_catches_a_mutant_only_if_it_checks_a_lopsided_point(tmp_path):
    shutil.copytree(BOOK / "_tools", tmp_path / "_tools")
    (tmp_path / "statements.csv").write_text("label,page,function\na,a,rrelab.theory.local_shift\n")

    def report(share):
        code = f"from rrelab import theory\nassert theory.local_shift(3, 5, {share}) == "
        code += str(-15 * share * (1 - share))
        (tmp_path / "a.md").write_text(f"```{{code-cell}} ipython3\n{code}\n```\n")
        command = [sys.executable, tmp_path / "_tools/mutate.py", "local_shift"]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)

    tidy, lopsided = report(0.5), report(0.25)
    assert tidy.returncode == 1 and "treated_share → 0.5\n  still passing: a" in tidy.stdout
    assert lopsided.returncode == 0 and "0 survive" in lopsided.stdout
