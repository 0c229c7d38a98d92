import io

import numpy as np
import pandas as pd
import pytest

import rrelab as rr

Y, Z = [5, 7, 6, 20, 1, 2, 4, 3], [1, 1, 1, 1, 0, 0, 0, 0]


def from_csv(text, **options):
    return rr.Trial.from_frame(pd.read_csv(io.StringIO(text)), "y", "z", **options)


@pytest.mark.parametrize("gap", [np.nan, None, pd.NA, " "])
def test_missing_values_are_refused_or_reported(gap):
    y, z = pd.Series([1, 4, gap, gap, 2, 3, 5], name="pain"), Z[:7]
    with pytest.raises(ValueError, match="2 in column 'pain'.*nan_policy"):
        rr.Trial(y, z)
    with pytest.warns(rr.RrelabWarning, match="Dropped 2 of 7"):
        trial = rr.Trial(y, z, nan_policy="omit")
    assert (rr.rosenbaum(trial), trial.dropped_rows) == (-1, (2, 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y;z;x\n1;1;3\n2;0;4", "sep=';'"),
        ("y;z;x\n1,5;1;3\n2,5;0;4", "sep=';'"),
        ("y\tz\n1\t1\n2\t0", r"sep='\\t'"),
        ("sep=;\ny;z\n1;1\n2;0", "skiprows=1, sep=';'"),
        ("My study,,\ny,z,x\n1,1,3\n2,0,4", "skiprows="),
        ("My study\ny,z,x\n1,1,3\n2,0,4", "skiprows="),
        ("Y ,z\n1,1\n2,0", "Did you mean 'Y '"),
    ],
)
def test_a_misread_spreadsheet_is_told_how_to_read_it(text, message):
    with pytest.raises(ValueError, match=message):
        from_csv(text)


def test_wholly_empty_rows_are_ignored_but_partly_empty_ones_are_not():
    assert from_csv("y,z,note\n3,1,\n,,\n1,0,\n, ,\n").y.tolist() == [3, 1]
    with pytest.raises(ValueError, match="Missing"):
        from_csv("y,z,note\n3,1,\n,,withdrew\n1,0,\n")


def test_the_outcome_cannot_be_its_own_covariate():
    with pytest.raises(ValueError, match="'y' is given in two roles"):
        from_csv("y,z\n1,1\n2,0", covariates="y")


def test_a_frame_without_rows_is_refused_as_empty():
    with pytest.raises(ValueError, match="the data are empty"):
        from_csv("y,z\n")
