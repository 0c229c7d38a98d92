import numpy as np
import pandas as pd
import pytest

import rrelab as rr


def test_a_population_is_checked_and_randomized_uniformly():
    with pytest.raises(ValueError, match="1 in column 'b'"):
        rr.Population([1, 2], [1, np.nan])
    population, rng = rr.Population([11, 12, 13, 14], [1, 2, 3, 4]), np.random.default_rng(0)
    with pytest.raises(ValueError, match="from 1 to 3"):
        population.randomize(4)
    seen = pd.Series([tuple(population.randomize(2, rng).y) for _ in range(6000)]).value_counts()
    assert set(seen.index) == {tuple(trial.y) for trial in population.all_trials(2)}
    assert seen.to_numpy() == pytest.approx(1000, abs=4 * (6000 * 5 / 36) ** 0.5)
