import pandas as pd
import pytest

import rrelab as rr

Y, Z = [5, 7, 6, 20, 1, 2, 4, 3], [1, 1, 1, 1, 0, 0, 0, 0]


def test_text_and_categories_become_indicators():
    x = pd.DataFrame(
        {"site": ["n", "s ", "s", "w"] * 2, "ward": pd.Categorical([1, 7] * 4, [1, 5, 7])}
    )
    assert rr.Trial(Y, Z, x).x[:4].tolist() == [[0, 0, 0], [1, 0, 1], [1, 0, 0], [0, 1, 1]]


@pytest.mark.parametrize("labels", [["1st", "2nd"], ["3A", "3B"], ["18-25", "26-30"], ["S1", "S2"]])
def test_labels_that_merely_contain_digits_are_categories(labels):
    assert rr.Trial(Y, Z, labels * 4).x.ravel().tolist() == [0, 1] * 4
