"""The labs as Python objects: what they accept, what they give back, and what they display."""

import re
import subprocess
import sys

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from definitions import arms
from lab_driving import LABS

import rrelab as rr
from rrelab.teaching import COLORS, labs
from rrelab.teaching.labs import scripts

WIDGET = "application/vnd.jupyter.widget-view+json"
PAIRED = rr.Trial([5, 1, 7, 2, 3, 3], [1, 0] * 3, strata=[0, 0, 1, 1, 2, 2])
every_lab = pytest.mark.parametrize("kind", LABS, ids=lambda kind: kind.__name__)


@every_lab
def test_in_a_notebook_it_is_a_widget(kind, monkeypatch):
    monkeypatch.delenv("RRELAB_STATIC", raising=False)
    data, _ = kind()._repr_mimebundle_()
    assert set(data) == {WIDGET, "text/plain"}


@every_lab
def test_on_the_site_it_is_the_same_html_every_time_and_opens_no_widget(kind, monkeypatch):
    monkeypatch.setenv("RRELAB_STATIC", "1")
    opened = []
    monkeypatch.setattr(ipywidgets.Widget, "open", opened.append)
    one, other = (kind(caption="A < B")._repr_mimebundle_() for _ in range(2))
    assert one == other and set(one) == {"text/html", "text/plain"} and not opened
    assert re.match(r'<figure class="rrelab-lab" data-lab="[a-z-]+">', one["text/html"])
    assert one["text/html"].endswith("<figcaption>A &lt; B</figcaption></figure>")
    assert len(one["text/html"]) < 250_000


@pytest.mark.parametrize("kind", [labs.Differences, labs.Staircase])
def test_the_trial_comes_back_in_its_order_with_its_covariates(kind):
    trial = rr.Trial([5, 1, 7, 2, 3], [1, 0, 1, 0, 0], pd.DataFrame({"age": [3, 1, 4, 1, 5]}))
    lab = kind(trial)
    lab.treated = np.array([50, 70])
    assert lab.trial.y.tolist() == [50, 1, 70, 2, 3] and np.array_equal(lab.trial.x, trial.x)
    lab.control = pd.Series([8, 9])
    assert lab.trial.y.tolist() == [50, 70, 8, 9] and lab.trial.x is None


def test_no_trial_is_given_while_a_box_cannot_be_read():
    lab = labs.Differences()
    lab.set_state({"_fault": "Treated: “x” is not a number."})
    lab.set_state({"control": [1, 2]})
    with pytest.raises(ValueError, match="“x” is not a number"):
        _ = lab.trial
    lab.treated = [3]
    assert lab.trial.y.tolist() == [3, 1, 2]


def test_the_lottery_gives_back_its_population_and_follows_its_seed():
    population = rr.Population(np.arange(9) + 0.1, np.arange(9))
    one, same, other = (labs.Lottery(population, rng=seed) for seed in (1, 1, 2))
    assert one.population is population
    with pytest.raises(ValueError, match="No lottery has been drawn"):
        _ = one.trial
    one.n_draws = same.n_draws = other.n_draws = 5
    drawn = [[trial.z.tolist() for trial in lab.trials] for lab in (one, same, other)]
    assert drawn[0] == drawn[1] != drawn[2]
    one.effect = 2
    assert one.population.a.tolist() == list(range(2, 11))


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: labs.Differences([1, 2]), TypeError, "Expected a Trial"),
        (lambda: labs.Differences(arms(range(2001), [1])), ValueError, "2,001 values.* 2,000"),
        (lambda: labs.Differences(label=3), ValueError, "label is 3"),
        (lambda: labs.Differences(caption=" "), ValueError, "caption"),
        (lambda: labs.Staircase(arms([1], range(31))), ValueError, "control has 31 values.* 30"),
        (lambda: labs.Differences(PAIRED), ValueError, "pairs. Use compare"),
        (lambda: labs.Staircase(PAIRED), ValueError, "pairs. Use rank_sum_test"),
        (lambda: labs.Residuals(PAIRED), ValueError, "pairs. Use rosenbaum and"),
        (lambda: labs.Staircase(tau0=np.nan), ValueError, "tau0 must be finite"),
        (lambda: labs.Staircase(confidence_level=95), ValueError, "confidence_level=0.95"),
        (lambda: labs.Lottery(arms([1], [2])), TypeError, "Expected a Population"),
        (lambda: labs.Lottery(rr.Population(range(61), range(61))), ValueError, "61 values.* 60"),
        (lambda: labs.Lottery(rr.Population([1, 5], [0, 1])), ValueError, "run from 1 to 4"),
        (lambda: labs.Lottery(n_treated=12), ValueError, "from 1 to 11"),
        (lambda: labs.Lottery(n_treated=0.5), TypeError, "whole number"),
        (lambda: labs.Lottery(rng="a"), TypeError, "rng must be"),
        (lambda: setattr(labs.Lottery(), "n_draws", 10_001), ValueError, "0 to 10,000"),
        (lambda: setattr(labs.Lottery(), "n_treated", None), TypeError, "whole number"),
        (lambda: setattr(labs.Lottery(), "n_draws", None), TypeError, "whole number"),
        (lambda: setattr(labs.Lottery(), "b", [1, 2]), ValueError, "Lower n_treated"),
        (lambda: setattr(labs.Differences(), "treated", [1, np.nan]), ValueError, "missing"),
        (lambda: setattr(labs.Differences(), "control", []), ValueError, "empty"),
    ],
)
def test_bad_input_is_refused_at_once(make, error, words):
    with pytest.raises(error, match=words):
        make()


@pytest.mark.parametrize("kind", [labs.Differences, labs.Staircase])
@pytest.mark.parametrize("values", [([0], [0]), ([1e200, 3], [-1e200, 0]), ([1e17], [1, 1])])
def test_a_poster_is_drawn_of_degenerate_data(kind, values):
    assert "<img" in kind(arms(*values), label="$1 and $2").html()


def test_the_colours_are_the_books():
    light = dict(reversed(re.findall(r"--lab-(\w+): (#\w+)", scripts.source("kit/lab.css"))))
    names = {
        "treated": "treated",
        "control": "control",
        "mean": "difference_in_means",
        "median": "difference_in_medians",
        "rank": "rosenbaum",
        "adjusted": "rosenbaum_adjusted",
        "ols": "ols_adjusted",
    }
    assert [light[name].upper() for name in names] == [COLORS[name] for name in names.values()]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('import { a } from "./odd.js";\n', "import each other"),
        ('import a from "https://example.org/a.js";\n', "because of 'import a"),
        ("export { a };\n", "because of 'export"),
        ('const end = "</script>";\n', "because of '</script'"),
    ],
)
def test_a_module_that_cannot_be_joined_is_refused(monkeypatch, text, words):
    monkeypatch.setattr(scripts, "source", lambda *_: text)
    with pytest.raises(ValueError, match=words):
        scripts.joined("odd.js")


def test_only_the_labs_need_anywidget():
    script = (
        "import sys; sys.modules['anywidget'] = None\n"
        "import rrelab.teaching; print('imported'); import rrelab.teaching.labs"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "imported\n"
    assert "needs anywidget" in run.stderr and "pip install '.[teaching]'" in run.stderr
