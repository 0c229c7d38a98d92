"""Where a study's trials come from: one of the paper's settings, or a user's own function."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from rrelab._input.options import require_number
from rrelab.inference.comparison import note_on
from rrelab.inference.interval import Interval
from rrelab.simulation.settings import ERRORS, TRUE_EFFECT, Errors, draw_trial
from rrelab.trial import Trial


@dataclass(frozen=True)
class Scenario:
    """A kind of trial to simulate, and the right answer.

    Parameters
    ----------
    draw
        A function from a NumPy generator to a ``Trial``. It must use no other randomness.
    effect
        The value that an interval should cover.
    targets
        Other values, by row label, for the methods that estimate something else.

    Raises
    ------
    TypeError
        If ``draw`` is not a function, or the effect or a target is not a number.

    See Also
    --------
    run_study : Simulates scenarios.
    draw_trial : The paper's own settings.

    Notes
    -----
    :doc:`/book/simulations` ends by comparing estimators on a scenario of one's own.

    Examples
    --------
    >>> import rrelab as rr
    >>> def draw(rng):
    ...     z = rng.permutation(30) < 10
    ...     return rr.Trial(rng.lognormal(size=30) + 0.5 * z, z)
    >>> skewed = {"skewed": rr.simulation.Scenario(draw, effect=0.5)}
    >>> rows = rr.simulation.run_study(scenarios=skewed, replications=3, n_jobs=1, rng=0)
    >>> len(rr.simulation.summarize(rows))
    7
    """

    draw: Callable[[np.random.Generator], Trial]
    effect: float
    targets: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not callable(self.draw):
            raise TypeError(
                f"draw must be a function from a generator to a Trial, not {self.draw!r:.60}."
            )
        require_number(effect=self.effect)
        for target in self.targets.values():
            require_number(target=target)


Scenarios = Mapping[str, Scenario | tuple[Callable[[np.random.Generator], Trial], float]]
# From a trial and the seed of its shuffles to each row's interval, by label.
Analysis = Callable[[Trial, np.random.SeedSequence], dict[str, Interval]]


class Cell(NamedTuple):
    """A scenario's place in a study: what names it in the rows, and what seeds its trials."""

    key: tuple[Any, ...]
    seed_key: tuple[int, ...]
    scenario: Scenario
    has_verdicts: bool = True

    def draw(self, rng: np.random.Generator) -> Trial:
        if not isinstance(trial := self.scenario.draw(rng), Trial):
            raise TypeError(f"Scenario {self.key[0]!r} returned {trial!r:.60}. Return a Trial.")
        return trial

    def truths(self) -> list[Any]:
        """The effect and the targets, as a saved study records them."""
        targets = {label: float(value) for label, value in self.scenario.targets.items()}
        return [float(self.scenario.effect), targets]

    def replicate(self, analyse: Analysis, seed: int, replication: int) -> list[tuple[Any, ...]]:
        """One trial's rows. Its seeds depend on nothing but the study's seed and its own place."""
        seeds = np.random.SeedSequence(seed, spawn_key=(*self.seed_key, replication))
        drawing, shuffling = seeds.spawn(2)
        found = analyse(self.draw(np.random.default_rng(drawing)), shuffling)
        return [(*self.key, replication, *self._row(label, one)) for label, one in found.items()]

    def _row(self, label: str, interval: Interval) -> tuple[Any, ...]:
        """A scenario's row ends with the truth, whether it was covered, and whether warned of."""
        row = label, interval.estimate, interval.low, interval.high, note_on(interval)
        if not self.has_verdicts:
            return row
        truth = float(self.scenario.targets.get(label, self.scenario.effect))
        # What a test rejects is a constant effect, which says nothing of any other target.
        ends = () if label in self.scenario.targets else interval._rejected
        rejected = any(abs(end - truth) <= interval._rounding for end in ends)
        return *row, truth, truth in interval and not rejected, bool(interval._doubts)


def paper_cells(settings: Any, errors: Any, shares: Any, n_units: int) -> list[Cell]:
    lists: Any = ([value] if np.isscalar(value) else value for value in (settings, errors, shares))
    if not (keys := dict.fromkeys(product(*lists))):
        raise ValueError("Give at least one each of settings, errors and treated_shares.")
    return [_paper_cell(setting, law, share, n_units) for setting, law, share in keys]


def _paper_cell(setting: int, errors: Errors, share: float, n_units: int) -> Cell:
    draw_trial(setting, errors, n_units=n_units, treated_share=share, rng=0)  # refuses a bad one
    setting, errors, share = int(setting), ERRORS[ERRORS.index(errors)], float(share)

    def draw(rng: np.random.Generator) -> Trial:
        return draw_trial(setting, errors, n_units=int(n_units), treated_share=share, rng=rng)

    seed_key = setting, ERRORS.index(errors), round(share * 10**6)
    return Cell((setting, errors, share), seed_key, Scenario(draw, TRUE_EFFECT), has_verdicts=False)


def own_cells(scenarios: Scenarios) -> list[Cell]:
    items = scenarios.items() if isinstance(scenarios, Mapping) else []
    sound = (isinstance(name, str) and isinstance(one, Scenario | tuple) for name, one in items)
    if not items or not all(sound):
        raise TypeError(
            "scenarios must map names to a Scenario, or to a function and its true effect, e.g. "
            "{'mine': (draw, 0.5)}."
        )
    return [_own_cell(n, one if isinstance(one, Scenario) else Scenario(*one)) for n, one in items]


def _own_cell(name: str, scenario: Scenario) -> Cell:
    """Seeded from the name, so that a scenario sees the same trials beside any others."""
    return Cell((name,), (int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]),), scenario)
