import numpy as np
import pytest
from scipy import stats

import rrelab as rr
from rrelab._engine.groups import LARGE, Groups


@pytest.mark.parametrize("share", [0, 0.3, 0.7, 1])
@pytest.mark.parametrize("pile", [-9, 0.4])
def test_a_large_pile_of_ties_is_ranked_as_scipy_ranks_it(share, pile):
    rng, size = np.random.default_rng(0), LARGE + 7
    values = np.where(rng.random(size) < share, pile, rng.normal(size=size).round(1))
    assert np.array_equal(rr.ranks(values), stats.rankdata(values))
    blurred = values + 1e-12 * (rng.random(size) < 0.01)
    assert np.array_equal(rr.ranks(blurred, tolerance=1e-9), stats.rankdata(values))


def test_each_group_is_ranked_by_itself():
    codes, values = np.random.default_rng(0).integers(4, size=(2, 50))
    found = Groups(codes).centred_ranks(values.astype(float))
    for group in (codes == code for code in range(4)):
        assert np.array_equal(found[group], stats.rankdata(values[group]) - (group.sum() + 1) / 2)
