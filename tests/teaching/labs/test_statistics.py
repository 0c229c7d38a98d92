"""Every function of the labs' JavaScript statistics, in a browser, against rrelab or SciPy."""

import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from definitions import SHAPES, arms, exact_staircase, first_and_last
from scipy import integrate, stats

import rrelab as rr
from rrelab.design import CompleteLottery

SOURCE = (Path(rr.__file__).parent / "teaching" / "labs" / "statistics.js").read_text("utf-8")
EXPORTS = re.findall(r"^export \w+ (\w+)", SOURCE, flags=re.M)
SMALL = [(1, 1), (1, 39), (2, 9), (3, 3), (4, 4), (7, 5), (30, 11)]
# Each side of the change from the exact law to the normal one, and the largest lab.
LARGE = [(111, 111), (112, 112), (12, 2000), (2000, 13), (2000, 2000)]

# A trial too small for a finite interval is one of the cases.
pytestmark = pytest.mark.filterwarnings("ignore::rrelab.RrelabWarning")


@pytest.fixture(scope="module")
def page(visit, tmp_path_factory):
    path = tmp_path_factory.mktemp("statistics") / "page.html"
    script = f"{SOURCE}\nObject.assign(window, {{{', '.join(EXPORTS)}}});"
    path.write_text(f'<meta charset="utf-8"><script type="module">{script}</script>', "utf-8")
    with visit(path.as_uri()) as opened:
        yield opened
        assert opened.faults == []


@pytest.fixture(scope="module")
def js(page):
    def call(name, *arguments):
        plain = [np.asarray(argument).tolist() for argument in arguments]
        return as_floats(page.evaluate(f"(values) => {name}(...values)", plain))

    return call


def as_floats(result):
    """A large whole number arrives as the integer that its shortest digits spell."""
    if isinstance(result, dict):
        return {key: as_floats(value) for key, value in result.items()}
    return [*map(as_floats, result)] if isinstance(result, list) else float(result)


def samples(shape, sizes):
    rng = np.random.default_rng(list(shape.encode()))
    return [(SHAPES[shape](rng, m), SHAPES[shape](rng, n)) for m, n in sizes]


def test_every_export_is_tested():
    tests = Path(__file__).read_text("utf-8")
    assert len(EXPORTS) == SOURCE.count("\nexport ")
    assert [name for name in EXPORTS if not re.search(rf'js\("{name}"|{name}\(', tests)] == []


@pytest.mark.parametrize("shape", SHAPES)
def test_the_estimates_are_the_packages(js, shape):
    for treated, control in samples(shape, SMALL + LARGE):
        trial, rounding = arms(treated, control), 1e-13 * np.abs([*treated, *control]).max()
        assert js("rosenbaum", treated, control) == rr.rosenbaum(trial)
        assert js("median", treated) == np.median(treated)
        assert js("mean", treated) == pytest.approx(treated.mean(), abs=rounding)
        expected = pytest.approx(rr.difference_in_means(trial), abs=rounding)
        assert js("differenceInMeans", treated, control) == expected


@pytest.mark.parametrize("shape", SHAPES)
def test_selection_finds_every_sorted_difference(js, shape):
    for first, second in samples(shape, SMALL):
        listed = np.sort(np.subtract.outer(first, second), axis=None).tolist()
        assert js("selectDifferences", first, second, range(len(listed))) == listed


@pytest.mark.parametrize("shape", SHAPES)
def test_the_interval_is_the_packages_default(js, shape):
    for treated, control in samples(shape, SMALL + LARGE):
        for level in (0.5, 0.9, 0.95, 0.999) if len(treated) + len(control) < 500 else (0.95,):
            interval = rr.rank_interval(arms(treated, control), confidence_level=level)
            found = js("rankInterval", treated, control, level)
            assert found == {"low": interval.low, "high": interval.high}


def test_an_interval_is_finite_exactly_when_its_level_is_in_reach(js):
    assert js("rankInterval", [5, 6, 9], [1, 2, 3]) == {"low": -math.inf, "high": math.inf}
    assert js("rankInterval", [5, 6, 9], [1, 2, 3], 0.9) == {"low": 2, "high": 8}


def tie_free_count(m, n):
    """The most pairs that the treated can win, and still be rejected at 95%; -1 if none."""
    design = CompleteLottery(m + n, m)
    law = design.law(np.arange(m + n, dtype=float), design.choose_method("auto"))
    return max(math.ceil(law.critical_value(-1, 0.025) - m * (m - 1) / 2) - 1, -1)


def test_ties_narrow_the_large_sample_interval_as_in_the_package(js):
    rng = np.random.default_rng(1)
    treated, control = np.r_[np.zeros(150), rng.normal(size=10)], rng.normal(size=140)
    interval = rr.rank_interval(arms(treated, control))
    tie_free = tie_free_count(160, 140)
    assert js("criticalCount", treated, control, 0.95) > tie_free
    assert js("rankInterval", treated, control) == {"low": interval.low, "high": interval.high}


def test_the_critical_count_is_the_packages_at_every_small_size(page):
    sizes = [[m, n] for m in range(1, 26) for n in range(1, 26)] + [[100, 150], [100, 151]]
    found = page.evaluate(
        """(sizes) => sizes.map((pair) => {
            const [treated, control] = pair.map((size) => [...Array(size).keys()]);
            return criticalCount(treated, control, 0.95);
        })""",
        sizes,
    )
    assert found == [tie_free_count(m, n) for m, n in sizes]


@pytest.mark.parametrize("shape", ["normal", "decimal", "coarse"])
def test_the_band_accepts_the_effects_inside_the_interval_and_no_others(js, shape):
    for treated, control in samples(shape, [*SMALL, (130, 120)]):
        trial, band = arms(treated, control), js("acceptedRankSums", treated, control, 0.9)
        interval = rr.rank_interval(trial, confidence_level=0.9)
        ends = np.clip([interval.low, interval.high], -99, 99)
        for tau in np.add.outer(ends, [-1e-9, 1e-9]).ravel():
            total = rr.rank_sum_test(trial, tau, method="asymptotic").statistic
            assert (band["low"] <= total <= band["high"]) == (tau in interval)


@pytest.mark.parametrize("shape", SHAPES)
def test_ranks_and_rank_sums_are_the_packages(js, shape):
    for treated, control in samples(shape, [*SMALL, (300, 200)]):
        trial = arms(treated, control)
        assert js("averageRanks", trial.y) == stats.rankdata(trial.y).tolist()
        for tau in (0, 0.1, -0.3, 1, rr.rosenbaum(trial)):
            expected = rr.rank_sum_test(trial, tau, method="asymptotic").statistic
            assert js("rankSum", treated, control, tau) == expected


def test_values_that_only_rounding_parts_are_tied(js):
    assert js("averageRanks", [0.1 + 0.2, 0.3]) == [2, 1]
    assert js("shiftedRanks", [0.1 + 0.2], [0.3, 0.31], 0) == [1.5, 1.5, 3]
    assert js("shiftedRanks", [0.3, 1000.3], [0.2, 1000.2], 0.1) == [1.5, 3.5, 1.5, 3.5]


@pytest.mark.parametrize("shape", ["normal", "decimal", "coarse", "zeros"])
def test_the_law_of_the_rank_sum_is_the_packages(js, shape):
    for treated, control in samples(shape, [*SMALL, (40, 45)]):
        scores = rr.ranks([*treated, *control])
        values, chances = rr.rank_sum_law(scores, len(treated))
        law = js("rankSumLaw", scores, len(treated))
        assert law["values"] == values.tolist()
        np.testing.assert_allclose(law["chances"], chances, rtol=1e-12)


def test_the_normal_quantile_is_scipys(js):
    for p in (5e-5, 0.005, 0.025, 0.3, 0.5, 0.975):
        assert js("normalQuantile", p) == pytest.approx(stats.norm.ppf(p), abs=1e-11)


def test_the_generator_is_uniform_and_repeats_only_with_its_seed(page):
    draw = "(seed) => Array.from({length: 5000}, seededRandom(seed))"
    first, again, other = (np.array(page.evaluate(draw, seed)) for seed in (0, 0, 2**32 - 1))
    assert first.tolist() == again.tolist()
    assert not set(first) & set(other)
    for numbers in (first, other):
        assert 0 <= numbers.min() <= numbers.max() < 1
        cells = np.histogram2d(numbers[::2], numbers[1::2], 8, [(0, 1)] * 2)[0]
        assert stats.chisquare(cells.ravel()).pvalue > 0.001


@pytest.mark.parametrize(("size", "m"), [(2, 1), (6, 3), (7, 2), (7, 6)])
def test_every_assignment_is_equally_likely(page, size, m):
    draws = page.evaluate(
        """([N, m]) => {
            const random = seededRandom(1);
            const draw = () => drawAssignment(N, m, random).map(Number).join("");
            return Array.from({length: 4000}, draw);
        }""",
        [size, m],
    )
    trials = rr.Population(range(size), range(size)).all_trials(m)
    counts = Counter(draws)
    assert set(counts) == {"".join(map(str, trial.z.astype(int))) for trial in trials}
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("shape", SHAPES)
def test_the_close_pair_rate_is_the_packages(js, shape):
    # The square roots of these sizes are powers of two, so the package's window is exactly ours.
    for values in samples(shape, [(4, 64)])[0]:
        for width in (0.01, 0.1, 0.3, 1, 50):
            h = width * len(values) ** 0.5
            rate = rr.theory.close_pair_rate(values, h=h, self_pairs=False)
            assert js("closePairRate", values, width) == pytest.approx(rate, rel=1e-14)


def test_the_close_pairs_are_those_of_the_chapter_and_a_tie_counts_twice(js):
    assert js("closePairs", [1, 2, 4, 8, 9, 15], 2.5) == [[0, 1], [1, 2], [3, 4]]
    assert js("closePairs", [7, 7, 8], 1) == [[0, 1], [1, 0]]


def test_the_limiting_variance_is_the_packages(js):
    for overlap, share in [(0.28, 0.5), (31.0, 0.1)]:
        expected = rr.theory.asymptotic_variance(overlap, share)
        assert js("asymptoticVariance", overlap, share) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("shape", ["normal", "cauchy", "coarse", "zeros"])
def test_a_polygons_integrals_are_those_of_quadrature(js, shape):
    heights = np.abs(samples(shape, [(13, 1)])[0][0])
    knots = np.arange(15)

    def integral(power, weight=lambda x: 1):
        def integrand(x):
            return weight(x) * np.interp(x, knots, np.pad(heights, 1)) ** power

        return integrate.quad(integrand, 0, 14, points=knots)[0]

    area = integral(1)
    centre = integral(1, lambda x: x) / area
    variance = integral(1, lambda x: (x - centre) ** 2) / area
    efficiency = 12 * variance * (integral(2) / area**2) ** 2
    expected = {"area": area, "centre": centre, "variance": variance, "efficiency": efficiency}
    assert js("polygonDensity", heights) == pytest.approx(expected, rel=1e-12)


def test_polygons_approach_the_bound_from_above(js):
    shapes = [[0, 5, 0], *(1 - np.linspace(-1, 1, k)[1:-1] ** 2 for k in (5, 15, 101))]
    found = [js("polygonDensity", heights)["efficiency"] for heights in shapes]
    assert found[0] == pytest.approx(rr.theory.efficiency(stats.triang(0.5)))
    assert found == sorted(found, reverse=True)
    assert 0 < found[-1] - rr.theory.EFFICIENCY_BOUND < 1e-6
    assert math.isnan(js("polygonDensity", [0, 0])["efficiency"])


def scatters(count, step, offset=0):
    """Small trials on a coarse grid, where residuals tie and the staircase often climbs."""
    rng = np.random.default_rng(2)
    while count:
        size = rng.integers(3, 13)
        z = rng.permutation(np.arange(size) < rng.integers(1, size)).astype(int)
        x, y = rng.integers(0, 3, size) ** 2 + rng.integers(0, 2) * z, rng.integers(0, 6, size)
        if np.ptp(x[z == 1]) or np.ptp(x[z == 0]):
            count -= 1
            yield offset + step * y, z, step * x


def adjusted(y, z, x):
    try:
        return rr.rosenbaum_adjusted(rr.Trial(y, z, x))
    except rr.UndefinedEstimateError:
        return math.nan


@pytest.mark.parametrize(("step", "offset"), [(1, 0), (0.1, 0), (0.1, 1000), (1e-180, 0)])
def test_the_adjusted_estimate_is_the_packages_under_ties(js, step, offset):
    cases = list(scatters(250, step, offset))
    expected = np.array([adjusted(*case) for case in cases])
    assert np.isnan(expected).any()
    found = [js("rosenbaumAdjusted", *case) for case in cases]
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9 * step)


def test_the_adjusted_estimate_is_the_definitions_when_the_staircase_climbs(js):
    rng, recrossings = np.random.default_rng(3), 0
    for size in [4, 4, 6] * 40:
        # The last unit is treated and far out, and draws the fit of z towards itself.
        z, y = np.array([0, *[1] * (size - 1)]), rng.integers(0, 6, size)
        x = np.array([0, *rng.integers(1, 4, size - 2), rng.integers(4, 9)])
        roots, heights = exact_staircase(y, z, x)
        first, last = first_and_last(roots, heights, (size - 1) / 2, (size - 1) / 2)
        expected = (first + last) / 2 if np.isfinite([first, last]).all() else math.nan
        assert js("rosenbaumAdjusted", y, z, x) == pytest.approx(expected, nan_ok=True)
        assert adjusted(y, z, x) == pytest.approx(expected, nan_ok=True)
        recrossings += first < last and math.isfinite(expected)
    assert recrossings
    assert js("rosenbaumAdjusted", [1, 0, 1, 1], [1, 1, 1, 0], [1, 1, 0, 3]) == pytest.approx(-1.5)


@pytest.mark.parametrize("shape", ["normal", "cauchy", "decimal", "zeros"])
def test_the_fit_and_the_adjusted_estimate_are_the_packages_on_larger_trials(js, shape):
    for y, x in samples(shape, [(20, 20), (60, 60)]):
        z = (np.arange(len(y)) % 3 == 0).astype(int)
        fit, line = js("leastSquares", x, y), stats.linregress(x, y)
        assert fit["slope"] == pytest.approx(line.slope)
        assert fit["residuals"] == pytest.approx(y - line.intercept - line.slope * x)
        assert js("rosenbaumAdjusted", y, z, x) == pytest.approx(adjusted(y, z, x), rel=1e-9)


def test_a_covariate_that_is_constant_or_is_the_treatment(js):
    y, z = [4, 6, 2, 28, 21, 23], [1, 1, 0, 1, 0, 0]
    assert js("rosenbaumAdjusted", y, z, [0.1] * 6) == pytest.approx(rr.rosenbaum(rr.Trial(y, z)))
    assert math.isnan(js("rosenbaumAdjusted", y, z, z))


@pytest.mark.parametrize(("step", "offset"), [(1, 0), (0.1, 0), (0.1, 1000)])
def test_the_residuals_rank_sum_is_the_packages(js, step, offset):
    for y, z, x in scatters(60, step, offset):
        for tau in (0, step, -3 * step):
            expected = rr.rank_sum_test(rr.Trial(y, z, x), tau, adjust="ols").statistic
            assert js("residualRanks", y, z, x, tau) @ z == expected


@pytest.mark.parametrize("shape", SHAPES)
def test_the_median_of_the_cross_differences_is_med_n(js, shape):
    for a, b in samples(shape, [(2, 2), (3, 3), (12, 12), (31, 31)]):
        expected = rr.theory.pairwise_median_effect(rr.Population(a, b))
        assert js("median", js("crossDifferences", a, b)) == expected
