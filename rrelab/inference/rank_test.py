"""The randomization test of a constant effect, with the Wilcoxon rank sum."""

from dataclasses import dataclass, field
from typing import get_args

from rrelab._html import facts_html
from rrelab._input.options import generator, require_choice
from rrelab._types import Seed
from rrelab.design import Law, Method
from rrelab.design.laws import TAILS, Alternative
from rrelab.design.scores import Scores, is_wilcoxon
from rrelab.errors import warn
from rrelab.estimators import residuals
from rrelab.estimators.ranks import TIE_RULES, TieRule, ranks, rescored
from rrelab.estimators.residuals import Adjustment, adjusted_responses, rounding_error
from rrelab.trial import Trial, require_trial


@dataclass(frozen=True)
class RankSumResult:
    """The result of a rank-sum test.

    Parameters
    ----------
    statistic
        The sum of the treated units' ranks, or of their scores. Under strata, pairs or clusters,
        the design's own statistic, whose null mean is 0.
    pvalue
        The chance, under the hypothesis, of a rank sum at least as extreme.
    method
        The law that was used: "exact", "asymptotic" or "mixture". Under a design it names the
        statistic too, as in "exact signed-rank test".
    ranked
        The residuals that were ranked, such as "least-squares residuals"; empty if not adjusted.

    See Also
    --------
    rank_sum_test : Returns one.

    Notes
    -----
    The parameters are read-only attributes, which a notebook shows as a small table. With m treated
    and average ranks, ``statistic`` less m(m + 1)/2 is the Mann-Whitney U: the pairs that the
    treated win, a tie counting one half. :doc:`/book/randomization-test` teaches the test.

    Examples
    --------
    The two treated units hold ranks 4 and 5, as in one lottery of ten:

    >>> import rrelab as rr
    >>> trial = rr.Trial([11, 14, 1, 3, 8], [1, 1, 0, 0, 0])
    >>> result = rr.rank_sum_test(trial, alternative="greater")
    >>> result.statistic, round(result.pvalue, 6), result.method
    (9.0, 0.1, 'exact')
    """

    statistic: float
    pvalue: float
    method: str
    ranked: str = field(default="", compare=False, kw_only=True)

    def __repr__(self) -> str:
        digits, ranked = 16 if "test" not in self.method else 6, f", ranked={self.ranked!r}"
        return (
            f"RankSumResult(statistic={self.statistic:.{digits}g}, pvalue={self.pvalue:.4g}, "
            f"method={self.method!r}{ranked * bool(self.ranked)})"
        )

    def _repr_html_(self) -> str:
        is_plain = "test" not in self.method
        name, digits = ("Rank sum of the treated", 16) if is_plain else ("Statistic", 6)
        facts = {name: f"{self.statistic:,.{digits}g}", "p-value": f"{self.pvalue:.4g}"}
        return facts_html("A rank-sum test", facts | {"Method": self.method, "Ranked": self.ranked})


def rank_sum_test(
    trial: Trial,
    tau0: float = 0,
    *,
    adjust: Adjustment | None = None,
    scores: Scores = "wilcoxon",
    ties: TieRule = "average",
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    rng: Seed = None,
) -> RankSumResult:
    r"""Test that treatment adds ``tau0`` to every unit's outcome.

    Parameters
    ----------
    trial
        The observed trial.
    tau0
        The hypothesized effect. The default, 0, says that nobody is affected.
    adjust
        None ranks the outcomes. Otherwise the fit whose residuals are ranked: "ols" if the outcomes
        can be trusted, "huber" if some may be wild, or a function as in :func:`adjusted_responses`.
    scores
        What each rank counts for: "wilcoxon" for the rank itself, "normal" for van der Waerden's,
        :class:`stephenson`, or a function of the ranks and N. See :ref:`scores <api-scores>`.
    ties
        Tied values share their "average" rank or their highest ("up"), or are ordered by row
        ("index") or at "random". Values that differ only by rounding are tied. "index" is valid
        only if the rows' order was fixed before the assignment. Strata, clusters and other scores
        take only "average".
    alternative
        "two-sided" goes by the rank sum's distance from its mean, which under ties need not give
        twice the smaller tail. "greater" is for effects above ``tau0``, and "less" for those below.
    method
        "exact" is exact under ties too. "asymptotic" uses a normal curve, with the variance of the
        ranks at hand and a continuity correction. "auto" is exact while the smaller arm times N is
        at most 25,000, and at any N if few distinct values make that cheap. Past that it is
        asymptotic, unless most units share one value and the smaller arm can expect under 100 of
        the others. It then uses a "mixture": exact in how many of those each arm got, and normal in
        which ones. Strata and clusters have :ref:`rules of their own <api-designs>`.
    rng
        A seed or a NumPy generator. Used only by ``ties="random"``.

    Returns
    -------
    RankSumResult
        The treated units' rank sum as ``statistic``, the ``pvalue``, and the law used as
        ``method``.

    Raises
    ------
    ValueError
        If ``adjust`` is given and the trial has no covariates. Also if ``method="exact"`` and the
        smaller arm times N is over 100,000, unless the distinct values are few, or the design is
        past :ref:`its limit <api-designs>`.

    Warns
    -----
    RrelabWarning
        If under a design "auto" took a normal curve, and a few units carry most of the statistic.

    See Also
    --------
    rank_interval : The effects that this test accepts.
    rank_sum_law : The statistic's exact law.
    contamination_interval : If wrong records could favour one arm, which can fool this test.

    Notes
    -----
    The statistic is Wilcoxon's: the sum of the treated units' ranks in :math:`Y - \tau_0 Z`, or in
    its residuals. Under the hypothesis those ranks are fixed, and the lottery picks the treated's
    at random. So the exact test needs only complete randomization, and is valid for any kind of
    outcome and any fit. The paper proves the normal limit.

    The hypothesis is about every unit. A rejection does not show that the average effect differs
    from ``tau0``. See :doc:`/book/randomization-test`, and :doc:`/book/ties`.

    Under strata the statistic is van Elteren's: ranks within each stratum of n, centred and divided
    by n + 1. Clusters sum those scores, and are reassigned whole. Pairs take Wilcoxon's signed
    ranks, with Pratt's rule for zeros. See :doc:`/book/lotteries`.

    References
    ----------
    Wilcoxon (1945), Biometrics Bulletin 1, 80-83.

    Rosenbaum (2002), Statistical Science 17, 286-327.

    Ghosh, Deb, Karmakar and Sen, arXiv:2111.15524, Proposition 2.1 and Theorem 3.1.

    Examples
    --------
    The treated hold the top three ranks. Two of the 56 lotteries are as extreme:

    >>> import rrelab as rr
    >>> trial = rr.Trial([11, 14, 19, 1, 3, 4, 6, 8], [1, 1, 1, 0, 0, 0, 0, 0])
    >>> result = rr.rank_sum_test(trial)
    >>> result.statistic, round(result.pvalue, 4), result.method
    (21.0, 0.0357, 'exact')

    An effect of 9 fits well:

    >>> round(rr.rank_sum_test(trial, 9).pvalue, 4)
    0.7857
    """
    require_trial(trial, any_design=True)
    require_choice(TAILS, alternative=alternative)
    require_choice(TIE_RULES, ties=ties)
    require_choice(get_args(Method), method=method)
    trial = rescored(trial, scores, must_rise=False)
    statistic = trial.design.statistic
    if ties not in statistic.tie_rules:
        who = f"A trial randomized {trial.design}" if is_wilcoxon(scores) else "A rule for scores"
        raise ValueError(f"{who} takes average ranks, not ties={ties!r}. Omit it.")
    rank_sum, law = rank_sum_and_law(trial, tau0, adjust, method, ties, generator(rng))
    warn(*law.doubts())
    name = statistic.test_name.format(law=law.name, name=statistic.name)
    ranked = "" if adjust is None else residuals.name_of_residuals(adjust)
    return RankSumResult(rank_sum, law.pvalue(rank_sum, alternative), name, ranked=ranked)


def rank_sum_and_law(
    trial: Trial,
    tau0: float,
    adjust: Adjustment | None,
    method: Method,
    ties: TieRule = "average",
    rng: Seed = None,
) -> tuple[float, Law]:
    """The treated units' rank sum, once ``tau0`` is taken from them, and its null law."""
    design = trial.design
    responses = adjusted_responses(trial, tau0, adjust=adjust)
    scores = design.statistic.scores(responses, rounding_error(trial, float(tau0), adjust))
    if ties != "average":
        scores = ranks(scores, ties=ties, rng=rng)
    return design.statistic.total(scores, trial.z), design.law(scores, method)
