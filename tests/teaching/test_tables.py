import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from rrelab.teaching import show_table


def rows(bundle):
    page = BeautifulSoup(bundle["text/html"], "html.parser")
    return [[cell.get_text() for cell in row.select("th, td")] for row in page.select("tr")]


def test_estimators_get_their_labels_and_numbers_are_set_for_reading(shown):
    table = pd.DataFrame(
        {
            "Low": [-0.001, -np.inf],
            "Share": [0.25, np.nan],
            "Units": [1200, 3],
            "Ok": [True, False],
        },
        index=["rosenbaum", "mine"],
    )
    show_table(table, formats={"Low": "{:.2f}", "Share": "{:.0%}"})
    assert rows(shown[0]) == [
        ["", "Low", "Share", "Units", "Ok"],
        ["Rosenbaum", "0.00", "25%", "1,200", "yes"],
        ["mine", "−∞", "–", "3", "no"],
    ]


def test_an_index_that_only_counts_is_left_out_and_text_stays_text(shown):
    show_table(pd.DataFrame({"<i>": ["a-<b>"]}), caption="<u>")
    assert rows(shown[0]) == [["<i>"], ["a-<b>"]]
    assert "<u>" not in shown[0]["text/html"]


def test_a_format_for_a_column_that_is_not_there_is_refused():
    with pytest.raises(ValueError, match="formats names .'b'."):
        show_table(pd.DataFrame({"a": [1.0]}), formats={"b": "{}"})
