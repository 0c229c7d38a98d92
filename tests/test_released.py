"""What was written against release a25ad67, or stored by it, still works and gives the same."""

import json
import pickle
import pkgutil
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import released_calls as released

import rrelab as rr

FOLDER = Path(__file__).parent / "data" / "a25ad67"
TEXTS = json.loads((FOLDER / "texts.json").read_text())
RESULTS = [json.loads(line) for line in (FOLDER / "results.jsonl").read_text().splitlines()]
SIGNATURES = json.loads((FOLDER / "signatures.json").read_text())
# What the release's pages name beyond the three __all__ lists.
NAMED_IN_ITS_PAGES = {
    "rrelab.datasets": "load_nsw load_progresa progresa_frame",
    "rrelab.estimators.athey": "fitted_arms waq_from_arms",
    "rrelab.teaching": "COLORS LABELS CheckFailed Choice Explorer Slider check explore figure "
    "forest_plot quote show style_of",
}


def same(entries):
    """Searches stop at about 1e-10 of the outcomes' spread, and other processors round apart."""
    near = partial(pytest.approx, rel=1e-8, abs=1e-8, nan_ok=True)
    return [near(entry) if isinstance(entry, float) else entry for entry in entries]


@pytest.mark.parametrize("group", released.groups())
def test_every_recorded_result_is_unchanged(group):
    calls = released.groups()[group]()
    recorded = {
        name: [TEXTS[entry[0]] if isinstance(entry, list) else entry for entry in entries]
        for its_group, name, entries in RESULTS
        if its_group == group
    }
    assert recorded.keys() == calls.keys()
    found = {name: released.outcome(call) for name, call in calls.items()}
    changed = [name for name in calls if found[name] != same(recorded[name])]
    assert not {name: (found[name], recorded[name]) for name in changed}


def test_the_recording_reaches_every_public_function():
    source = Path(released.__file__).read_text()
    called = {word for _, name, _ in RESULTS for word in name.split()} | {"load_study"}
    functions = [name for name, parameters in SIGNATURES.items() if parameters]
    short = {name.rpartition(".")[2] for name in functions}
    assert {name for name in short - called if f"rr.{name}(" not in source} == {
        "Interval",  # these two are only ever returned
        "RankSumResult",
    }


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_public_name_keeps_its_parameters_and_their_defaults(name):
    value, before = pkgutil.resolve_name(name), SIGNATURES[name]
    if before:
        names = [parameter[0] for parameter in before]
        assert [one for one in released.parameters(value) if one[0] in names] == before


@pytest.mark.parametrize("module", NAMED_IN_ITS_PAGES)
def test_a_name_in_the_releases_pages_is_where_it_was(module):
    assert set(NAMED_IN_ITS_PAGES[module].split()) <= set(dir(pkgutil.resolve_name(module)))


def test_the_progresa_chapters_recipe_for_the_waq_still_runs():
    from rrelab.estimators.athey import fitted_arms, waq_from_arms

    trial = rr.datasets.load_nsw()
    treated, control, density = fitted_arms(trial)
    assert waq_from_arms(treated, control, density) == rr.athey_waq(trial)


def test_pickles_open_whole():
    old, new = pickle.loads((FOLDER / "objects.pickle").read_bytes()), released.stored_objects()
    assert set(old.pop("functions")) <= set(new.pop("functions"))
    assert old.pop("measure") == new.pop("measure")
    for objects in (old, new):
        trial, population = objects["trial"], objects.pop("population")
        assert trial.dropped_rows == (0,) and not trial.y.flags.writeable
        objects["drawn"] = population.randomize(5, rng=0)
        objects["changed"] = rr.Trial(trial.y, trial.z).with_outcomes(trial.y * 2)
        objects["analysed"] = [
            released.outcome(lambda trial=trial: rr.lin(trial, interact="numeric")),
            rr.compare(trial, confidence_level=0.8, n_resamples=19, rng=0),
            rr.rank_interval(objects["bare trial"]),
        ]
    assert released.flatten(list(old.values())) == same(released.flatten(list(new.values())))


def test_a_saved_study_opens_and_resumes(tmp_path):
    path = shutil.copy(FOLDER / "study.sqlite", tmp_path)
    saved = rr.simulation.load_study(path)
    assert len(saved) == 20 and saved.attrs["seed"] == 11
    grown = rr.simulation.run_study(path, replications=2, **released.STUDY)
    fresh = rr.simulation.run_study(replications=2, **released.STUDY)
    numbers = ["estimate", "low", "high"]
    assert np.array_equal(grown.query("replication == 0")[numbers], saved[numbers])
    assert released.flatten(grown) == same(released.flatten(fresh))
