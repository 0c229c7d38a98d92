import functools
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rrelab as rr
from rrelab._engine import density
from rrelab.estimators.capabilities import Capabilities, capabilities_of

TRIAL = rr.simulation.draw_trial(4, "t3", n_units=91, treated_share=0.3, rng=0)
PAGE = Path(__file__).parents[2] / "book" / "reference" / "contributing.md"
SHUFFLES = {"n_resamples": 59, "rng": 0}


def row(estimator, trial=TRIAL, **options):
    return rr.compare(trial, estimators={"it": estimator}, **SHUFFLES, **options).loc["it"]


@pytest.mark.parametrize("name", rr.ESTIMATORS)
def test_a_wrapper_that_copies_a_declaration_still_takes_the_plain_route(name):
    @functools.wraps(rr.ESTIMATORS[name])
    def doubled(trial):
        return 2 * rr.ESTIMATORS[name](trial)

    once = rr.permutation_interval(TRIAL, name, center=False, **SHUFFLES)
    for estimator in (doubled, functools.partial(doubled)):
        assert row(estimator, interval="paper").length == pytest.approx(2 * once.length)
    assert row(doubled).method.startswith("centred permutation")


def test_a_subclass_of_partial_takes_the_plain_route():
    class Doubled(functools.partial):
        def __call__(self, trial):
            return 2 * super().__call__(trial)

    assert row(Doubled(rr.rosenbaum)).estimate == 2 * rr.rosenbaum(TRIAL)


def test_options_given_through_partial_reach_the_declared_interval():
    huber = functools.partial(rr.rosenbaum_adjusted, adjust="huber")
    assert row(huber).low == rr.rank_interval(TRIAL, adjust="huber").low
    assert capabilities_of(rr.trimmed_difference).options == {"proportion": 0.1}


def test_the_contributing_pages_estimator_is_whole_in_one_file():
    [source] = re.findall(r"```python\n(# rrelab/estimators/.*?)```", PAGE.read_text("utf-8"), re.S)
    exec(source, module := {})
    trimean, calls = module["trimean_difference"], []
    module["require_trial"] = calls.append
    quartiles = [stats.scoreatpercentile(y, [25, 50, 75]) for y in (TRIAL.treated, TRIAL.control)]

    batched = row(trimean)
    assert len(calls) == 1  # no shuffle went through the definition
    plain = row(lambda trial: trimean(trial))
    assert batched.estimate == pytest.approx(np.subtract(*quartiles) @ [0.25, 0.5, 0.25])
    assert (batched.low, batched.high) == pytest.approx((plain.low, plain.high))


def mean_difference(capabilities):
    return capabilities(lambda trial: trial.treated.mean() - trial.control.mean())


def test_a_declared_standard_error_gives_the_interval_or_stands_in_for_shuffling():
    declared = Capabilities("large-sample", standard_error=lambda trial, estimate: 0.5)
    found = row(mean_difference(declared), confidence_level=0.9)
    assert found.length == pytest.approx(stats.norm.ppf(0.95))
    found = row(mean_difference(replace(declared, interval="permutation", most_permuted=90)))
    assert found.method == "large-sample" and "above 90 units" in found.note


def test_with_no_other_interval_a_large_trial_is_still_permuted():
    assert "permutation" in row(mean_difference(Capabilities(most_permuted=90))).method


def test_a_shuffle_that_the_batched_form_is_unsure_of_goes_to_the_definition():
    def every_other(batch):
        gaps = batch.arms[0].mean(axis=1) - batch.arms[1].mean(axis=1)
        return np.where(np.arange(len(gaps)) % 2, gaps, np.nan)

    expected = rr.permutation_interval(TRIAL, "difference_in_means", **SHUFFLES).length
    assert row(mean_difference(Capabilities(batched=every_other))).length == pytest.approx(expected)


@pytest.mark.parametrize(
    ("interval", "needed"), [("sandwich", "fit"), ("large-sample", "standard_error")]
)
def test_an_interval_without_its_ingredient_is_refused_where_it_is_declared(interval, needed):
    with pytest.raises(TypeError, match=needed):
        mean_difference(Capabilities(interval))


def test_uncentred_shuffles_fit_one_density_for_both_adaptive_estimators(monkeypatch):
    fit, rows = density.fit_log_densities, []
    monkeypatch.setattr(density, "fit_log_densities", lambda y: rows.append(len(y)) or fit(y))
    rr.compare(TRIAL, interval="paper", **SHUFFLES)
    assert sum(rows) == 59 + 2
