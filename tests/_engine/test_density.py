import numpy as np
import pytest
from definitions import SHAPES, seeds
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rrelab._engine.density import fit_log_density


@given(seeds, st.sampled_from(["normal", "cauchy", "decimal", "zeros"]), st.integers(100, 700))
def test_running_sums_match_every_kernel_evaluated_at_every_point(seed, shape, n):
    data = np.sort(SHAPES[shape](np.random.default_rng(seed), n))
    data[-1] += 1e9 * (seed % 2)
    scale = np.ptp(np.quantile(data, [0.05, 0.95])) / (2 * stats.norm.ppf(0.95))

    def estimate(points, widths, order):
        u = np.clip(np.subtract.outer(points, data) / widths, -1, 1)
        terms = [(1 - u**2) ** 3, -6 * u * (1 - u**2) ** 2, (1 - u**2) * (30 * u**2 - 6)]
        return (35 / 32 * terms[order] / widths ** (order + 1)).mean(axis=1)

    pilot = estimate(data, 3.15 * scale * n ** (-1 / 5), 0)
    stretch = scale * (pilot / stats.gmean(pilot)) ** -0.5
    widths = [3.15 * n ** (-1 / 5), 2.83 * n ** (-1 / 7), 2.70 * n ** (-1 / 9)]
    f, f1, f2 = (estimate(data, h * stretch, k) for k, h in enumerate(widths))
    fit = fit_log_density(data)
    assert fit.slope == pytest.approx(scale * f1 / f, abs=1e-6, rel=1e-6)
    assert fit.curvature == pytest.approx(scale**2 * (f2 / f - (f1 / f) ** 2), abs=1e-6, rel=1e-6)
