"""Where a study's trials come from: one of the paper's settings, or a user's own function."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from rrelab._input.options import require_number
from rrelab.inference.interval import Interval
from rrelab.simulation.settings import ERRORS, Errors, draw_trial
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


class PaperCell(NamedTuple):
    setting: int
    errors: Errors
    treated_share: float
    n_units: int

    @property
    def key(self) -> tuple[Any, ...]:
        return self[:3]

    @property
    def seed_key(self) -> tuple[int, ...]:
        return self.setting, ERRORS.index(self.errors), round(self.treated_share * 10**6)

    def draw(self, rng: np.random.Generator) -> Trial:
        sizes: dict[str, Any] = {"n_units": self.n_units, "treated_share": self.treated_share}
        return draw_trial(self.setting, self.errors, **sizes, rng=rng)

    def verdict(self, label: str, interval: Interval) -> tuple[Any, ...]:
        return ()


class OwnCell(NamedTuple):
    name: str
    scenario: Scenario

    @property
    def key(self) -> tuple[Any, ...]:
        return (self.name,)

    @property
    def seed_key(self) -> tuple[int, ...]:
        """From the name, so that a scenario sees the same trials in any company."""
        return (int.from_bytes(hashlib.sha256(self.name.encode()).digest()[:8]),)

    def draw(self, rng: np.random.Generator) -> Trial:
        if not isinstance(trial := self.scenario.draw(rng), Trial):
            raise TypeError(f"Scenario {self.name!r} returned {trial!r:.60}. Return a Trial.")
        return trial

    def verdict(self, label: str, interval: Interval) -> tuple[Any, ...]:
        """The truth, whether it was covered, and whether there was a warning."""
        truth = float(self.scenario.targets.get(label, self.scenario.effect))
        # What a test rejects is a constant effect, which says nothing of any other target.
        ends = () if label in self.scenario.targets else interval._rejected
        rejected = any(abs(end - truth) <= interval._rounding for end in ends)
        return truth, truth in interval and not rejected, bool(interval._doubts)


Cell = PaperCell | OwnCell


def paper_cells(settings: Any, errors: Any, shares: Any, n_units: int) -> list[PaperCell]:
    lists: Any = ([value] if np.isscalar(value) else value for value in (settings, errors, shares))
    cells: list[Any] = list(dict.fromkeys(product(*lists)))
    if not cells:
        raise ValueError("Give at least one each of settings, errors and treated_shares.")
    for setting, law, share in cells:  # refuses a bad one before any work starts
        draw_trial(setting, law, n_units=n_units, treated_share=share, rng=0)
    return [
        PaperCell(int(setting), ERRORS[ERRORS.index(law)], float(share), int(n_units))
        for setting, law, share in cells
    ]


def own_cells(scenarios: Scenarios) -> list[OwnCell]:
    items = scenarios.items() if isinstance(scenarios, Mapping) else []
    sound = (isinstance(name, str) and isinstance(one, Scenario | tuple) for name, one in items)
    if not items or not all(sound):
        raise TypeError(
            "scenarios must map names to a Scenario, or to a function and its true effect, e.g. "
            "{'mine': (draw, 0.5)}."
        )
    return [OwnCell(n, one if isinstance(one, Scenario) else Scenario(*one)) for n, one in items]
