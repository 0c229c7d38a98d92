"""Every public function of a trial follows its design, or refuses and names one that does."""

import inspect
import re
from functools import partial

import numpy as np
import pytest

import rrelab as rr
from rrelab import teaching
from rrelab.errors import collected_warnings
from rrelab.teaching import labs

FOLLOW = {"rosenbaum", "rosenbaum_adjusted", "rank_sum_test", "rank_interval", "compare"}
FOLLOW |= {"sandwich_interval", "permutation_interval", "win_probability", "studentized_interval"}
# These follow it too, but some designs rightly leave their value as it was.
MAY_AGREE = {"difference_in_means", "ols_adjusted", "lin", "adjusted_responses"}
MAY_AGREE |= {"constant_effect_test"}
ARGUMENTS = {
    "estimator": rr.ols_adjusted,
    "measure": rr.Measure(atoms={0.5: 1}),
    "n_corrupted": 1,
    "h": 1.0,
    "interval": rr.rank_interval,
    "tau": 0.0,
    "n_resamples": 39,
    "rng": 0,
}
ROWS = np.arange(48)
DESIGNS = {
    "strata": ({0: 3, 1: 12, 2: 6}, {"strata": ROWS // 16}),
    "pairs": (1, {"strata": ROWS // 2}),
    "clusters": ({0: 3, 1: 2}, {"clusters": ROWS // 3, "strata": (ROWS >= 18) * 1}),
}


def takers_of_a_trial():
    for module in (rr, rr.theory, rr.simulation, teaching, labs):
        for name in module.__all__:
            one = getattr(module, name)
            if callable(one) and not (isinstance(one, type) and issubclass(one, Exception)):
                for parameter in inspect.signature(one).parameters.values():
                    if re.search(
                        r"\bTrial\b", re.sub(r"Callable\[.*\]", "", str(parameter.annotation))
                    ):
                        yield name, (one, parameter.name)


TAKERS = dict(takers_of_a_trial())


def trials_of(design):
    n_treated, groups = DESIGNS[design]
    x, noise = np.random.default_rng(0).normal(size=(2, 48))
    b = x + noise + ROWS / 8
    trial = rr.Population(b + 1, b, x).randomize(n_treated, rng=0, **groups)
    return trial, rr.Trial(trial.y, trial.z, x)


def call(name, trial):
    function, role = TAKERS[name]
    options = {
        one: ARGUMENTS[one] for one in inspect.signature(function).parameters if one in ARGUMENTS
    }
    if name == "compare":
        del options["interval"]
    if name == "adjusted_responses":
        options["adjust"] = "ols"
    with collected_warnings():
        return function(**options, **{role: [trial] if role == "trials" else trial})


def test_the_walk_finds_them():
    assert FOLLOW | MAY_AGREE | {"plan_from_pilot", "worst_case_coverage", "shift_count"} < set(
        TAKERS
    )
    assert set(rr.ESTIMATORS) < set(TAKERS)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("name", sorted(set(TAKERS) - FOLLOW - MAY_AGREE))
def test_it_refuses(name, design):
    trial, _ = trials_of(design)
    follows = "|".join([*FOLLOW, "run_study", "trial.with_outcomes"])
    with pytest.raises(rr.UndefinedEstimateError, match=f"{trial.design}. Use ({follows})"):
        call(name, trial)


@pytest.mark.parametrize(
    ("name", "design"),
    [(name, design) for name in sorted(FOLLOW) for design in DESIGNS]
    + [(name, "strata") for name in sorted(MAY_AGREE)],
)
def test_it_answers_otherwise_than_without_the_design(name, design):
    def numbers(trial):
        found = call(name, trial)
        if name == "compare":
            return found.loc[["difference_in_means", "rosenbaum"], "low"].to_numpy()
        return getattr(found, "low", getattr(found, "pvalue", found))

    using, ignoring = map(numbers, trials_of(design))
    assert not np.isclose(using, ignoring, rtol=1e-6, atol=0).any()


def test_compare_has_the_rows_that_follow_the_design_and_says_why_another_is_empty():
    trial, _ = trials_of("pairs")
    table = rr.compare(trial)
    assert list(table.index) == [
        "difference_in_means",
        "rosenbaum",
        "ols_adjusted",
        "lin",
        "rosenbaum_adjusted",
    ]
    assert table.estimate.isna().tolist() == [False, False, False, True, False]
    assert "Use ols_adjusted" in table.note["lin"]
    asked = rr.compare(
        trial, estimators=["athey_eif", partial(rr.trimmed_difference, proportion=0.2)]
    )
    assert asked.estimate.isna().all() and asked.note.str.contains("within 24 pairs").all()


def test_a_row_that_refuses_uneven_clusters_does_not_spoil_the_others_shuffles():
    clusters = np.arange(14).repeat(np.arange(1, 15))
    trial = rr.Trial(np.sin(np.arange(len(clusters))), clusters % 2, clusters=clusters)
    paper = partial(rr.compare, trial, interval="paper", n_resamples=49, rng=0)
    table = paper(estimators=["difference_in_means", "difference_in_medians", "athey_eif"])
    assert table[:1].equals(paper(estimators="difference_in_means"))
    assert table.estimate[1:].isna().all() and table.note[1:].str.contains("14 clusters").all()


def test_a_study_of_grouped_trials_has_the_valid_rows():
    scenarios = {"pairs": (lambda rng: trials_of("strata")[0], 1.0)}
    rows = rr.simulation.run_study(scenarios=scenarios, replications=1, n_jobs=1, rng=0)
    assert len(rows) == 5 and rows.low.notna().all()
