"""Saying that ties or spreads have defeated a constant effect, and naming what works instead."""

import math
from functools import cached_property

from rrelab.design.sandwich import Sandwich
from rrelab.errors import Doubt
from rrelab.estimators.regression import means_fit
from rrelab.estimators.residuals import Adjustment
from rrelab.inference import spreads
from rrelab.inference.interval import Interval, doubted
from rrelab.inference.inversion import accepted_effects
from rrelab.inference.t_doubts import sandwich_of, why_t_fails
from rrelab.trial import Trial

FEWEST_IN_AN_ARM = 10  # below it, large-sample intervals missed too often on the calibration grid


class Adviser:
    """For intervals at one level on one trial. The rows of a comparison share one."""

    def __init__(self, trial: Trial, level: float, of_logarithms: bool = False) -> None:
        """With ``of_logarithms`` the trial holds those, and the user will be shown multiples."""
        self.trial, self.level, self.of_logarithms = trial, level, of_logarithms
        self._scale = " with scale='ratio'" * of_logarithms

    @cached_property
    def plain(self) -> Interval:
        """The rank interval without covariates."""
        return accepted_effects(self.trial, self.level)

    @cached_property
    def remedy(self) -> str:
        """A sentence that names only methods which give these data an interval with no warning."""
        trial, plain = self.trial, self.plain
        has_width = plain.length < math.inf and not (plain.is_point or plain._empty)
        ranks_work = has_width and len(trial._ties.sizes) > 2
        if ranks_work and not trial._ties.has_atoms():
            constant = f"If the effect is constant, use rank_interval{self._scale}."
            unequal = spreads.harmful_ratio(trial, plain, None)
            return f"{self._studentized if unequal else constant} {self._ratio}".strip()
        means = self._means
        if len(means.unseen) or why_t_fails(trial, means, *means.error_and_df(trial.y)):
            advice = "Use win_probability, with rank_sum_test for a p-value"
        else:
            advice = "Use the difference in means (sandwich_interval) or win_probability"
        advice += "; or rank_interval, for a constant effect" * ranks_work
        return f"{advice}. {self._ratio * ranks_work}".strip()

    @cached_property
    def _means(self) -> Sandwich:
        return sandwich_of(self.trial, means_fit(self.trial))

    @cached_property
    def _ratio(self) -> str:
        """A remedy if the effect looks like a multiple; otherwise nothing."""
        positive = not self.of_logarithms and self.trial.y.min() > 0
        if positive and spreads.apparent_multiple(self.trial, self._means):
            return "If treatment multiplies the outcomes, use rank_interval with scale='ratio'."
        return ""

    @property
    def _studentized(self) -> str:
        if self._smaller_arm < FEWEST_IN_AN_ARM:
            return "Use win_probability, since studentized_interval needs ten in each arm."
        return f"Use studentized_interval{self._scale}, which allows effects to differ."

    @property
    def _smaller_arm(self) -> int:
        z = self.trial.design.clusters.at_firsts(self.trial.z)
        return int(min(z.sum(), (~z).sum()))

    def _shown(self, effect: float) -> str:
        return f"{math.exp(effect) if self.of_logarithms else effect:.6g}"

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
            ends = " and ".join(map(self._shown, plain._rejected))
            finding = (
                f"No constant effect fits these outcomes: ties {pin} {ends}, which the test itself "
                "rejects."
            )
        elif own or (by_ranks and plain.is_point):
            finding = (
                f"Ties {pin} {self._shown((interval if own else plain).low)}, so its width says "
                "nothing of an effect that moves only some units."
            )
        else:
            return interval
        return doubted(interval, self.doubt(finding))

    def on_spreads(self, interval: Interval, adjust: Adjustment | None = None) -> Interval:
        """Add a doubt if the arms' spreads refute a constant effect, at a cost to its coverage."""
        if interval._doubts or not (ratio := spreads.harmful_ratio(self.trial, interval, adjust)):
            return interval
        finding = (
            f"The {'treated' if ratio > 1 else 'controls'} are about {max(ratio, 1 / ratio):.2g} "
            "times as spread out as the other arm, which no constant effect explains, so the "
            "interval may miss too often."
        )
        return doubted(interval, Doubt(finding, f"{self._studentized} {self._ratio}".strip()))

    def on_small_arms(self, interval: Interval, name: str) -> Interval:
        if (smaller := self._smaller_arm) >= FEWEST_IN_AN_ARM:
            return interval
        units = self.trial.design.statistic.units
        finding = (
            f"The smaller arm has {smaller} of the ten {units} that the {name} interval needs, so "
            "it may cover less often than it says."
        )
        return doubted(interval, self.doubt(finding))
