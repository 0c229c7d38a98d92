from dataclasses import dataclass

import numpy as np
import pytest
import statsmodels.api as sm
from definitions import arms, trials
from hypothesis import given, settings
from scipy import stats

import rrelab as rr
from rrelab.estimators.capabilities import capabilities_of

NSW = rr.datasets.load_nsw()


def test_nsw_gives_the_known_estimates():
    table = rr.compare(NSW, n_resamples=39, rng=0)
    assert list(table.index) == list(rr.ESTIMATORS)
    assert list(table) == ["estimate", "low", "high", "length", "method", "note", "pvalue", "df"]
    known = {
        "difference_in_means": 1.794343,
        "rosenbaum": 0.590782,
        "ols_adjusted": 1.676343,
        "lin": 1.621584,
        "rosenbaum_adjusted": 0.779564,
    }
    assert table.estimate[list(known)].to_dict() == pytest.approx(known, abs=5e-7)


@pytest.mark.filterwarnings("ignore:Many outcomes are tied")
@pytest.mark.parametrize("interval", ["recommended", "paper"])
def test_each_row_is_what_its_own_function_gives(interval):
    table = rr.compare(NSW, interval=interval, n_resamples=39, confidence_level=0.9, rng=5)
    for name, row in table.iterrows():
        if interval == "recommended" and name.startswith("rosenbaum"):
            adjust = None if name == "rosenbaum" else "ols"
            expected = rr.rank_interval(NSW, adjust=adjust, confidence_level=0.9)
        elif interval == "recommended" and name in ("difference_in_means", "ols_adjusted", "lin"):
            expected = rr.sandwich_interval(NSW, name, confidence_level=0.9)
        else:
            center = {"center": False} if interval == "paper" else {}
            expected = rr.permutation_interval(
                NSW, name, **center, n_resamples=39, confidence_level=0.9, rng=5
            )
        assert (row.low, row.high, row.method) == (expected.low, expected.high, expected.method)


def test_without_covariates_the_adjusted_rows_are_left_out():
    table = rr.compare(rr.Trial(NSW.y, NSW.z), n_resamples=19, rng=0)
    assert list(table.index) == list(rr.ESTIMATORS)[:7]


def test_estimators_that_cannot_be_compared_with_each_other_share_a_table():
    @dataclass
    class QuantileGap:
        levels: np.ndarray

        def __call__(self, trial):
            gaps = np.quantile(trial.treated, self.levels) - np.quantile(trial.control, self.levels)
            return gaps.mean()

    trial = rr.Trial(np.sin(np.arange(30)), np.arange(30) < 11)
    own = {"inner": QuantileGap(np.array([0.4, 0.6])), "outer": QuantileGap(np.array([0.1, 0.9]))}
    table = rr.compare(trial, estimators=own, interval="paper", n_resamples=49, rng=0)
    alone = rr.permutation_interval(trial, own["outer"], center=False, n_resamples=49, rng=0)
    assert table.loc["outer", ["low", "high"]].tolist() == [alone.low, alone.high]


def test_a_users_estimator_keeps_its_label_and_its_failure_is_explained():
    estimators = {"range": lambda t: np.ptp(t.treated) - np.ptp(t.control), "bad": lambda t: np.nan}
    table = rr.compare(arms(range(0, 20, 2), range(10)), estimators=estimators, rng=0)
    assert table.estimate["range"] == 9
    assert np.isnan(table.estimate["bad"]) and "returned nan" in table.note["bad"]


@pytest.mark.filterwarnings("ignore:.*may miss too often")
@settings(max_examples=30)
@given(trials(20, 80))
def test_the_sandwich_matches_statsmodels(trial):
    z, x = trial.z[:, None] * 1.0, trial.x - trial.x.mean(axis=0)
    for name, columns in [
        ("difference_in_means", [z]),
        ("ols_adjusted", [z, x]),
        ("lin", [z, x, z * x]),
    ]:
        fit = sm.OLS(trial.y, sm.add_constant(np.hstack(columns))).fit(cov_type="HC2")
        found = rr.sandwich_interval(trial, name, quantile="normal")
        assert (found.low, found.high) == pytest.approx(fit.conf_int()[1])
        student = fit.get_robustcov_results("HC2", use_t=True).conf_int()[1]
        if name == "difference_in_means":
            welch = stats.ttest_ind(trial.treated, trial.control, equal_var=False)
            student = welch.confidence_interval()
        found = rr.sandwich_interval(trial, name)
        if name != "difference_in_means" and found.df < fit.df_resid / 2:  # Bell and McCaffrey's
            student = stats.t.interval(0.95, found.df, fit.params[1], fit.bse[1])
        assert (found.low, found.high) == pytest.approx(tuple(student))


def test_a_trial_too_large_to_permute_says_what_it_got_instead():
    trial = rr.simulation.draw_trial(1, "t3", n_units=20_001, rng=0)
    table = rr.compare(trial, estimators=["athey_eif", "trimmed_difference"], n_resamples=19, rng=0)
    assert "above 20,000 units, so the large-sample standard error" in table.note["athey_eif"]
    assert "Too dear" not in table.note["trimmed_difference"]


@pytest.mark.parametrize("name", list(rr.ESTIMATORS)[1:6])
@pytest.mark.parametrize("law", ["normal", "t3", "lognormal"])
@pytest.mark.slow
def test_large_sample_errors_match_the_spread_over_assignments(name, law):
    rng = np.random.default_rng(0)
    b = rng.standard_t(3, 20_000) if law == "t3" else getattr(rng, law)(size=20_000)
    population, estimator, count = rr.Population(b + 1, b), rr.ESTIMATORS[name], 200
    draws = [population.randomize(7_000, rng) for _ in range(count)]
    estimates = [estimator(trial) for trial in draws]
    options = capabilities_of(estimator).options
    errors = [
        capabilities_of(estimator).standard_error(trial, estimate, **options)
        for trial, estimate in zip(draws[:10], estimates, strict=False)
    ]
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=4 / np.sqrt(2 * count))
