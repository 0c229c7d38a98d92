"""What was written against a release, or stored by it, still works and gives the same."""

import json
import pickle
import pkgutil
import re
import shutil
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from releases import a25ad67, a541de3
from releases.recording import DATA, corrected, flatten, outcome, parameters, results

import rrelab as rr

SIGNATURES = {
    release: json.loads((DATA / release / "signatures.json").read_text())
    for release in ("a25ad67", "a541de3")
}
SINCE = corrected("a541de3")  # with the calls that it had kept from a25ad67
# What the releases' pages name beyond the three __all__ lists.
NAMED_IN_ITS_PAGES = {
    "rrelab.datasets": "load_nsw load_progresa progresa_frame",
    "rrelab.design": "ClusteredLottery CompleteLottery PairedLottery StratifiedLottery",
    "rrelab.errors": "collected_warnings",
    "rrelab.estimators.athey": "fitted_arms waq_from_arms",
    "rrelab.teaching": "COLORS LABELS CheckFailed Choice Explorer Slider check explore figure "
    "forest_plot quote show style_of",
}


def same(entries):
    """Searches stop at about 1e-10 of the outcomes' spread, and other processors round apart."""
    near = partial(pytest.approx, rel=1e-8, abs=1e-8, nan_ok=True)
    return [near(entry) if isinstance(entry, float) else entry for entry in entries]


# A default that has changed, and the option that still gives the released numbers.
AS_RELEASED = {
    rr.sandwich_interval: {"quantile": "normal"},
    rr.permutation_interval: {"center": True},
}
# These were True and "paper". None now stands for the corrected default, and for "paper" as before.
NEW_DEFAULTS = {"rrelab.permutation_interval": "center", "rrelab.simulation.run_study": "interval"}


def as_released(call):
    options = AS_RELEASED.get(getattr(call, "func", None))
    return partial(call, **options | call.keywords) if options else call


def is_message(entry):
    on_a_pvalue = ("p is exactly", "the p-value")  # notes, which have no full stop
    return isinstance(entry, str) and (entry[-1:] in ("", ".") or entry.startswith(on_a_pvalue))


# Both were needless: of other arms when two were named, and of rows that nobody asked for.
WITHDRAWN = "RrelabWarning: Left out 4 of 16 rows", "RrelabWarning: There is no row for"


def agrees(found, recorded):
    """A warning may be new, and any advice reworded. Every finding and refusal must stand."""
    said = " ".join(filter(is_message, found))
    findings = [re.split(r"[,.]", text)[0] for text in filter(is_message, recorded)]
    findings = [text for text in findings if not text.startswith(WITHDRAWN)]
    kept = all(text in said or ("Ties make" in text and "ies pin" in said) for text in findings)
    now, before = ([e for e in entries if not is_message(e)] for entries in (found, recorded))
    return kept and now == same(before)


def changed(calls, recorded):
    found = {name: outcome(call) for name, call in calls.items()}
    return {n: (found[n], recorded[n]) for n in found if not agrees(found[n], recorded[n])}


@pytest.mark.parametrize("group", a25ad67.groups())
def test_every_result_of_a25ad67_that_was_right_is_unchanged(group):
    calls, recorded = a25ad67.groups()[group](), results("a25ad67")[group]
    assert recorded.keys() == calls.keys()
    right = calls.keys() - {*corrected("a25ad67").get(group, ())} - {*SINCE.get(group, ())}
    assert not changed({name: as_released(calls[name]) for name in right}, recorded)


@pytest.mark.parametrize("group", a541de3.groups())
def test_the_results_of_a541de3_that_have_changed_are_those_listed(group):
    calls, recorded = a541de3.groups()[group](), results("a541de3")[group]
    assert recorded.keys() == calls.keys()
    assert changed(calls, recorded).keys() == calls.keys() & {*SINCE.get(group, ())}


def test_a_call_is_listed_as_corrected_only_if_the_next_release_answered_otherwise():
    for group, names in corrected("a25ad67").items():
        for name in names:
            after = results("a541de3")[f"corrected {group}"][name]
            assert not agrees(after, results("a25ad67")[group][name]), (group, name)


def test_a_moved_number_or_a_lost_warning_is_a_change():
    recorded = [1.5, "exact rank test", "RrelabWarning: Ties pin it. Use another."]
    assert agrees([1.5, "exact rank test", "RrelabWarning: Ties pin it, alas."], recorded)
    assert not agrees([1.500001, *recorded[1:]], recorded)
    assert not agrees(recorded[:2], recorded)


def test_the_recordings_reach_every_public_function():
    source = Path(a25ad67.__file__).read_text() + Path(a541de3.__file__).read_text()
    groups = [calls for release in SIGNATURES for calls in results(release).values()]
    called = {word for calls in groups for name in calls for word in name.split()}
    functions = {name.rpartition(".")[2] for name, takes in SIGNATURES["a541de3"].items() if takes}
    missed = {name for name in functions - called if not re.search(rf"\.{name}\(", source)}
    assert missed == {"Interval", "RankSumResult", "Reading", "load_study"}  # the last is below


@pytest.mark.parametrize("release", SIGNATURES)
def test_a_public_name_keeps_its_parameters_and_their_defaults(release):
    for name, before in SIGNATURES[release].items():
        value = pkgutil.resolve_name(name)
        before = [[*one[:2], "None"] if one[0] == NEW_DEFAULTS.get(name) else one for one in before]
        if name == "rrelab.sandwich_interval":  # its estimator had no default
            before[1][2] = "'difference_in_means'"
        names = [parameter[0] for parameter in before]
        assert not before or [one for one in parameters(value) if one[0] in names] == before, name


@pytest.mark.parametrize("module", NAMED_IN_ITS_PAGES)
def test_a_name_in_the_releases_pages_is_where_it_was(module):
    assert set(NAMED_IN_ITS_PAGES[module].split()) <= set(dir(pkgutil.resolve_name(module)))


@pytest.mark.filterwarnings("ignore:Many outcomes are tied")
def test_the_progresa_chapters_recipe_for_the_waq_still_runs():
    from rrelab.estimators.athey import fitted_arms, waq_from_arms

    trial = rr.datasets.load_nsw()
    treated, control, density = fitted_arms(trial)
    assert waq_from_arms(treated, control, density) == rr.athey_waq(trial)


def test_pickles_of_a25ad67_open_whole():
    old, new = (
        pickle.loads((DATA / "a25ad67" / "objects.pickle").read_bytes()),
        a25ad67.stored_objects(),
    )
    assert set(old.pop("functions")) <= set(new.pop("functions"))
    assert old.pop("measure") == new.pop("measure")
    for objects in (old, new):
        trial, population = objects["trial"], objects.pop("population")
        assert trial.dropped_rows == (0,) and not trial.y.flags.writeable
        objects["drawn"] = population.randomize(5, rng=0)
        objects["changed"] = rr.Trial(trial.y, trial.z).with_outcomes(trial.y * 2)
        objects["analysed"] = [
            outcome(lambda trial=trial: rr.lin(trial, interact="numeric")),
            rr.compare(trial, confidence_level=0.8, n_resamples=19, rng=0),
            rr.rank_interval(objects["bare trial"]),
        ]
    assert flatten(list(old.values())) == same(flatten(list(new.values())))


@pytest.mark.skipif(pd.__version__.startswith("2."), reason="it holds a frame that pandas 3 made")
def test_pickles_of_a541de3_open_whole():
    old = pickle.loads((DATA / "a541de3" / "objects.pickle").read_bytes())
    new = a541de3.stored_objects()
    assert set(old["functions"]) <= set(new["functions"])
    assert old["reading"] == new["reading"] == old["trials"][-1].reading
    assert flatten(old["trials"]) == flatten(new["trials"])
    for kind, expected in (("trials", new["results"]), ("fresh trials", new["results"][:4])):
        assert flatten(list(map(a541de3.analysed, old[kind]))) == same(flatten(expected))
    for before, now in zip(old["results"], new["results"], strict=True):
        # The rest, a comparison and some shuffles, have been corrected in places.
        assert flatten(before[:2] + before[4:]) == same(flatten(now[:2] + now[4:]))
        assert flatten(before[2].estimate.tolist()) == same(flatten(now[2].estimate.tolist()))
        assert repr(before[1]) in repr(now[1]) and repr(before[0]) == repr(now[0])
        assert before[3].df is None and np.isnan(before[3].pvalue)
    for before, now in zip(old["designs"], new["designs"], strict=True):
        assert (type(before), str(before)) == (type(now), str(now))
        assert np.array_equal(before.draw(1), now.draw(1))


def test_a_new_pickle_of_a_trial_names_nothing_private():
    for trial in a541de3.stored_objects()["trials"][:-1]:
        stored = pickle.dumps(trial)
        assert b"rrelab._" not in stored
        again = flatten(a541de3.analysed(pickle.loads(stored)))
        assert again == same(flatten(a541de3.analysed(trial)))


def test_a_saved_study_of_format_2_opens_and_resumes(tmp_path):
    path = shutil.copy(DATA / "a541de3" / "study.sqlite", tmp_path)
    saved = rr.simulation.load_study(path)
    assert len(saved) == 24 and saved.attrs["seed"] == 11 and saved.warned.any()
    grown = rr.simulation.run_study(path, replications=3, **a541de3.STUDY)
    kept, answered = grown.query("replication < 2").reset_index(drop=True), saved.low.notna()
    numbers = ["estimate", "low", "high", "truth", "covered"]
    assert flatten(kept[answered][numbers]) == same(flatten(saved[answered][numbers]))
    # That release refused a win probability under a design.
    assert (saved.low.isna() & kept.low.notna()).groupby(saved.estimator).sum().wins == 4
    assert rr.simulation.load_study(path).equals(grown)
    fresh = rr.simulation.run_study(replications=3, **a541de3.STUDY)
    assert agrees(flatten(fresh), flatten(grown))


def test_a_saved_warning_that_is_no_longer_given_is_brought_up_to_date(tmp_path):
    path = shutil.copy(DATA / "a541de3" / "study.sqlite", tmp_path)
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("UPDATE results SET warned = NOT warned WHERE estimator = 'rosenbaum'")
    study = partial(rr.simulation.run_study, replications=2, **a541de3.STUDY)
    assert study(path).warned.equals(study().warned)


def test_a_saved_study_of_format_1_opens_and_resumes(tmp_path):
    path = shutil.copy(DATA / "a25ad67" / "study.sqlite", tmp_path)
    saved = rr.simulation.load_study(path)
    assert len(saved) == 20 and saved.attrs["seed"] == 11
    grown = rr.simulation.run_study(path, replications=2, **a25ad67.STUDY)
    fresh = rr.simulation.run_study(replications=2, **a25ad67.STUDY)
    numbers = ["estimate", "low", "high"]
    assert np.array_equal(grown.query("replication == 0")[numbers], saved[numbers])
    assert agrees(flatten(fresh), flatten(grown))


@pytest.mark.parametrize("name", ["recommended", "sandwich"])
def test_a_study_whose_method_was_corrected_opens_whole_but_is_not_resumed(tmp_path, name):
    path = shutil.copy(DATA / "a25ad67" / f"study_{name}.sqlite", tmp_path)
    saved = rr.simulation.load_study(path)
    assert len(saved) == {"recommended": 20, "sandwich": 2}[name] and saved.low.notna().all()
    with pytest.raises(ValueError, match="has since corrected"):
        rr.simulation.run_study(path, replications=2, **a25ad67.STUDY, **a25ad67.STUDIES[name])
    assert rr.simulation.load_study(path).equals(saved)


def test_a_recommended_study_of_rank_estimators_alone_resumes(tmp_path):
    path = shutil.copy(DATA / "a25ad67" / "study_ranks.sqlite", tmp_path)
    study = partial(rr.simulation.run_study, **a25ad67.STUDY, **a25ad67.STUDIES["ranks"])
    assert flatten(study(path, replications=2)) == same(flatten(study(replications=2)))
