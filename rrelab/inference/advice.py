"""Saying that ties have defeated a constant effect, and naming what works on the same data."""

import math
from dataclasses import dataclass
from functools import cached_property

from rrelab.errors import Doubt
from rrelab.estimators.regression import means_fit
from rrelab.inference.interval import Interval, doubted
from rrelab.inference.inversion import accepted_effects
from rrelab.inference.t_doubts import sandwich_of, why_t_fails
from rrelab.trial import Trial, accepts

FEWEST_IN_AN_ARM = 10  # below it, large-sample intervals missed too often on the calibration grid


@dataclass
class Adviser:
    """For intervals at one level on one trial. The rows of a comparison share one."""

    trial: Trial
    level: float

    @cached_property
    def plain(self) -> Interval:
        """The rank interval without covariates."""
        return accepted_effects(self.trial, self.level)

    @cached_property
    def remedy(self) -> str:
        """A sentence that names only methods which give these data an interval with no warning."""
        trial, plain = self.trial, self.plain
        has_width = plain.length < math.inf and not (plain.is_point or plain._empty)
        ranks_work, wins_work = has_width and len(trial._ties.sizes) > 2, accepts(trial)
        if ranks_work and not trial._ties.has_atoms():
            return "If the effect is constant, use rank_interval."
        means = sandwich_of(trial, means_fit(trial))
        if len(means.unseen) or why_t_fails(trial, means):
            advice = f"Use {'win_probability, with ' * wins_work}rank_sum_test for a p-value"
        else:
            advice = "Use the difference in means (sandwich_interval)"
            advice += " or win_probability" * wins_work
        return f"{advice}; or rank_interval, for a constant effect." if ranks_work else f"{advice}."

    def doubt(self, finding: str) -> Doubt:
        return Doubt(finding, self.remedy)

    def on_ties(
        self, interval: Interval, *, by_ranks: bool = True, is_plain: bool = False
    ) -> Interval:
        """Add a doubt if ties leave no width to an interval that assumes a constant effect.

        A covariate or a smooth estimator can hide the ties, so the plain rank interval is
        consulted, unless this ``is_plain``. What spoils that spoils whatever goes ``by_ranks``.
        """
        if interval.is_point and not self.trial._ties.share:
            finding = "The fit leaves no noise, so the interval has no width."
            remedy = (
                "Check that no covariate was measured after the treatment, or computed from the "
                "outcome."
            )
            return doubted(interval, Doubt(finding, remedy))
        hidden = not (interval._empty or is_plain) and self.trial._ties.share
        plain = self.plain if hidden else interval
        own = interval.is_point and not plain._empty
        pin = f"pin the {'' if own or not hidden else 'plain rank '}interval at"
        if plain._empty:
            ends = " and ".join(f"{end:.6g}" for end in plain._rejected)
            finding = (
                f"No constant effect fits these outcomes: ties {pin} {ends}, which the test itself "
                "rejects."
            )
        elif own or (by_ranks and plain.is_point):
            finding = (
                f"Ties {pin} {(interval if own else plain).low:.6g}, so its width says nothing of "
                "an effect that moves only some units."
            )
        else:
            return interval
        return doubted(interval, self.doubt(finding))

    def on_small_arms(self, interval: Interval, name: str) -> Interval:
        if (smaller := min(self.trial.n_treated, self.trial.n_control)) >= FEWEST_IN_AN_ARM:
            return interval
        finding = (
            f"The smaller arm has {smaller} of the ten units that the {name} interval needs, so it "
            "may cover less often than it says."
        )
        return doubted(interval, self.doubt(finding))
