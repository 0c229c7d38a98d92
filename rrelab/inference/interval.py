"""The result of every interval function, and the rule that none is finite unless it is earned."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace

from rrelab._engine.laws import student_pvalue, student_quantile
from rrelab._html import facts_html
from rrelab._tolerances import DECIMAL_SLACK, NEGLIGIBLE, snapped
from rrelab.errors import Doubt, warn
from rrelab.trial import Trial

SMALLEST_SHOWN = 1e-4


@dataclass(frozen=True)
class Interval:
    """An estimate and a closed confidence interval.

    Every interval function returns one. ``tau in interval`` allows for rounding. In a notebook it
    shows as a small table.

    Parameters
    ----------
    estimate
        The point estimate: of treated minus control, or from :func:`win_probability` a chance.
    low
        The lower end; minus infinity if the data give none.
    high
        The upper end; infinity if the data give none.
    confidence_level
        The level that was asked for. An exact method may cover more often.
    method
        How the interval was found, with whatever "auto" chose.
    standard_error
        The standard error, for a method that has one; otherwise None.
    pvalue
        Two-sided, by the interval's own method, for no effect: a difference of 0, a ratio of 1 or a
        win probability of 1/2. It is 1 where an approximate method can rule nothing out.
    df
        The degrees of freedom of Student's t, for a method that uses it; otherwise None.

    Other Parameters
    ----------------
    _rounding
        For the package's use: how far rounding may have moved an end.
    _rejected
        For the package's use: the ends that the test rejects, which ``note`` reports.
    _empty
        For the package's use: whether the test rejects every effect.
    _doubts
        For the package's use: what was warned of.
    _no_effect
        For the package's use: the value that ``pvalue`` tests.

    See Also
    --------
    rank_interval : The interval for a constant effect.
    compare : Several intervals in one table.

    Notes
    -----
    The parameters are read-only attributes. An interval that inverts a test need not be symmetric
    about its estimate (:doc:`/book/test-to-estimator`). It keeps its ends even if the test rejects
    them, since :doc:`under ties </book/ties>` its coverage depends on that.

    ``pvalue`` is below ``1 - confidence_level`` exactly when the interval excludes no effect, or
    else ``note`` says why not. Report the note with the interval.

    Examples
    --------
    >>> import rrelab as rr
    >>> trial = rr.Trial([21, 22, 25, 27, 36, 1, 2, 4, 5, 8, 9, 11], [1] * 5 + [0] * 7)
    >>> interval = rr.rank_interval(trial, confidence_level=0.9)
    >>> interval
    20, 90% interval [14, 26] (exact rank test), p = 0.00253
    >>> interval.low, interval.length, 0 in interval
    (14.0, 12.0, False)
    """

    estimate: float
    low: float
    high: float
    confidence_level: float
    method: str
    standard_error: float | None = None
    _: KW_ONLY
    # Not compared, so that an interval which an earlier release stored still equals a new one.
    pvalue: float = field(default=math.nan, compare=False)
    df: float | None = field(default=None, compare=False)
    _rounding: float = field(default=0.0, compare=False)
    _rejected: tuple[float, ...] = field(default=(), compare=False)
    _empty: bool = field(default=False, compare=False)  # its test rejects every effect there is
    _doubts: tuple[Doubt, ...] = field(default=(), compare=False)
    _no_effect: float = field(default=0.0, compare=False)

    @property
    def length(self) -> float:
        """High minus low."""
        return self.high - self.low

    @property
    def is_point(self) -> bool:
        """Whether it has no width, but for rounding."""
        return self.length <= self._rounding

    @property
    def note(self) -> str:
        """Says so if the test rejects an end, or ``pvalue`` and the ends disagree; else empty."""
        ends = "".join(f"{end:.6g} itself is rejected" for end in self._rejected)
        ends = "both ends are themselves rejected" if len(self._rejected) == 2 else ends
        return "; ".join(filter(None, [ends, self._disagreement]))

    @property
    def _disagreement(self) -> str:
        alpha, none = 1 - self.confidence_level, self._no_effect
        if math.isclose(self.pvalue, alpha, rel_tol=DECIMAL_SLACK):
            return f"p is exactly {alpha:g}, at which the test rejects"
        is_marked = any(abs(end - none) <= self._rounding for end in self._rejected)
        if math.isnan(self.pvalue) or (self.pvalue < alpha) == (is_marked or none not in self):
            return ""
        verdict = "rejects" if self.pvalue < alpha else "accepts"
        return f"the p-value {verdict} {none:g} and the ends do not, owing to ties or a skewed law"

    def __contains__(self, tau: float) -> bool:
        return bool(self.low - self._rounding <= tau <= self.high + self._rounding)

    def _as_text(self) -> tuple[str, str, str]:
        """The estimate, the name of the interval with its level, and the ends in brackets."""
        estimate, low, high = numbers_text(self.estimate, self.low, self.high)
        opening = "(" if math.isinf(self.low) else "["
        closing = ")" if math.isinf(self.high) else "]"
        name = f"{100 * self.confidence_level:g}% interval"
        return estimate, name, f"{opening}{low}, {high}{closing}"

    def __repr__(self) -> str:
        estimate, name, ends = self._as_text()
        how = "; ".join(filter(None, [self.method, self.note]))
        tested = "" if math.isnan(self.pvalue) else f", {p_text(self.pvalue)}"
        return f"{estimate}, {name} {ends} ({how}){tested}"

    def _repr_html_(self) -> str:
        estimate, name, ends = self._as_text()
        facts = {"Estimate": estimate, name: ends}
        facts["p-value"] = "" if math.isnan(self.pvalue) else p_text(self.pvalue, bare=True)
        if (error := self.standard_error) is not None:
            facts["Standard error"] = f"{error:.{_digits_for(error)}g}"
        facts |= {"Method": self.method, "Note": self.note}
        return facts_html("An estimate and its interval", facts)


def numbers_text(estimate: float, low: float, high: float) -> list[str]:
    """With enough digits to tell them apart."""
    size = max((abs(end) for end in (low, high) if math.isfinite(end)), default=0)
    extra = math.log10(size / (high - low)) if size and 0 < high - low < math.inf else 0
    digits = max(4 + min(max(int(extra), 0), 12), _digits_for(size))
    return [f"{number:.{digits}g}" for number in (estimate, low, high)]


def p_text(pvalue: float, *, bare: bool = False) -> str:
    """Three digits, and none of a tail so far out that no approximation holds there."""
    sign, size = ("<", "0.0001") if pvalue < SMALLEST_SHOWN else ("=", f"{pvalue:.3g}")
    return f"{sign}{size}".removeprefix("=") if bare else f"p {sign} {size}"


def _digits_for(size: float) -> int:
    """Four, or as many as keep a number under a billion out of scientific notation."""
    return max(4, min(len(f"{size:.0f}"), 9))


def doubted(interval: Interval, *doubts: Doubt) -> Interval:
    return replace(interval, _doubts=tuple(dict.fromkeys(interval._doubts + doubts)))


def issued(interval: Interval) -> Interval:
    """The last step of a public function: its doubts become warnings."""
    warn(*interval._doubts)
    return interval


def out_of_reach(trial: Trial, level: float) -> list[Doubt]:
    """A doubt if even the most extreme assignments are too likely to reject; otherwise none."""
    design = trial.design
    if level <= (most := 1 - 2 / design.n_assignments) + NEGLIGIBLE:
        return []
    finding = (
        f"With {design.wording.size} no finite interval reaches {100 * level:g}%; "
        f"{math.floor(snapped(most * 10_000)) / 100:g}% is the most there is."
    )
    return [Doubt(finding, f"Lower confidence_level, or collect more {design.statistic.units}.")]


def whole_line(estimate: float, level: float, method: str, *doubts: Doubt) -> Interval:
    return Interval(estimate, -math.inf, math.inf, level, method, pvalue=1.0, _doubts=doubts)


def wald_form(
    estimate: float, level: float, method: str, error: float, df: float = math.inf
) -> Interval:
    """The estimate plus or minus its standard error times a normal quantile, or Student's."""
    margin = student_quantile(1 - level, df) * error
    found = Interval(estimate, estimate - margin, estimate + margin, level, method, error)
    pvalue = student_pvalue(estimate, error, df)
    return replace(found, pvalue=pvalue, df=None if df == math.inf else float(df))
