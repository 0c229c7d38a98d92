"""What was observed: outcomes, an assignment and covariates, checked once."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from os import PathLike
from typing import IO, Any, Literal, Self

import numpy as np
import pandas as pd
from scipy.linalg import norm

from rrelab._engine.ties import Ties
from rrelab._html import facts_html
from rrelab._input import frames, groups
from rrelab._input.arms import arm_sizes, in_two_arms, read_treatment
from rrelab._input.columns import read_values
from rrelab._input.covariates import Covariates, read_covariates
from rrelab._input.gaps import complete_rows
from rrelab._input.options import listing, require_choice
from rrelab._input.outcomes import read_outcomes
from rrelab._input.reading import Reading
from rrelab._input.rounding import without_rounding_error
from rrelab._types import Bools, Floats, Ints
from rrelab.design import CompleteLottery, Lottery, lottery_for
from rrelab.errors import UndefinedEstimateError

# A simulation makes the same one for every trial, and building it would cost more than an estimate.
_complete_lottery = lru_cache(maxsize=2)(CompleteLottery)
_PASSED_ON = "treated_label", "control_label", "nan_policy", "missing_covariates"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Trial:
    """Two arms of a randomized trial. It copies its input and cannot be changed.

    Parameters
    ----------
    y
        One outcome per unit: numbers, yes and no (1 and 0), or an ordered categorical (0, 1, 2, …).
        Short decimals that a subtraction or single precision has blurred are restored, so ties
        stay ties.
    z
        One of two labels per unit; case and stray spaces are ignored.
    x
        Covariates measured before treatment: an array or a frame, without an intercept.
        Text and category columns become indicators.
    strata
        Each unit's stratum, if a lottery was held in each. A pair is a stratum of two. A frame of
        several columns gives a stratum for each combination of labels.
    clusters
        Each unit's cluster, if whole clusters were assigned. This too may be several columns.
    treated_label
        The label of the treated arm. Not needed for 0/1, booleans, yes/no, or a pair in
        which just one label is a control's, such as "control" or "placebo".
    control_label
        The label of the control arm. With both labels, the rows of other arms are left out.
    nan_policy
        "raise" refuses missing values. "omit" drops their rows and warns.
    missing_covariates
        "fill" keeps the rows whose only gaps are in covariates. An amount gets its median and
        an indicator of the gaps, and a category a level for them (Zhao and Ding, 2024). None
        leaves them to ``nan_policy``.

    Raises
    ------
    ValueError
        If a value is missing, infinite or ambiguous, if there are not two arms or it is unclear
        which was treated, if a covariate identifies the units or gives the treatment away, if a
        cluster spans arms or strata, or if no stratum has both arms.

    Warns
    -----
    RrelabWarning
        If rows are dropped: for gaps, in a stratum that has only one arm, or under a label that is
        nearly a named arm's. If ordered words are scored, or a category looks mistaken.

    See Also
    --------
    Trial.from_file : Reads the columns from a file.
    Trial.from_frame : Takes them by name from a frame.
    Population : Both potential outcomes of every unit.

    Notes
    -----
    The data cannot show how they were randomized. Without ``strata`` or ``clusters``, every method
    assumes one lottery over individuals, as in :doc:`/book/randomization-test`. With them, each
    function follows the design or refuses; see :doc:`/book/lotteries`.

    Examples
    --------
    >>> import rrelab as rr
    >>> trial = rr.Trial([5, 7, 1, 2], ["drug", "Drug ", "placebo", "placebo"])
    >>> trial
    Trial(2 treated, 2 controls, 0 covariate columns)
    >>> trial.treated
    array([5., 7.])
    >>> rr.Trial([5, 7, 1, 2], [1, 1, 0, 0], strata=["a", "b", "a", "b"])
    Trial(2 treated, 2 controls, 0 covariate columns, randomized within 2 pairs)
    """

    y: Floats
    """The outcomes."""
    z: Bools
    """True for the treated."""
    dropped_rows: tuple[Hashable, ...] = ()
    """Labels of the rows left out: in other arms, then with gaps, then in one-arm strata."""
    reading: Reading | None = None
    """What ``from_file`` decided; None if the trial did not come from a file."""
    _covariates: Covariates | None = None
    _labels: tuple[str, str] | None = None  # the user's own, for the treated and the controls
    _losses: tuple[int, ...] | None = None  # by arm; old releases did not count them
    _lottery: Lottery | None = None  # None for the complete lottery, whose counts are those of z

    def __init__(
        self,
        y: Any,
        z: Any,
        x: Any = None,
        *,
        strata: Any = None,
        clusters: Any = None,
        treated_label: object = None,
        control_label: object = None,
        nan_policy: Literal["raise", "omit"] = "raise",
        missing_covariates: Literal["fill"] | None = None,
    ) -> None:
        require_choice(("raise", "omit"), nan_policy=nan_policy)
        require_choice((None, "fill"), missing_covariates=missing_covariates)
        strata = groups.label_columns("strata", strata)
        labelled = strata | groups.label_columns("clusters", clusters)
        columns, dropped = frames.aligned_columns(x, y=y, z=z, **labelled), list[Hashable]()
        randomized, first_cluster, first_covariate = columns[1], 2 + len(strata), 2 + len(labelled)

        def keep(rows: Bools) -> list[Any]:
            dropped.extend(columns[0].index[~rows])
            return columns if rows.all() else [column[rows] for column in columns]

        if control_label is not None:
            columns = keep(in_two_arms(columns[1], treated_label, control_label))
        unfilled = [] if missing_covariates else columns[first_covariate:]
        columns = keep(complete_rows(columns[:first_covariate], unfilled, nan_policy))
        y, design, losses = read_outcomes(columns[0]), None, None
        z, labels = read_treatment(columns[1], treated_label, control_label)
        if labelled:
            strata, clusters = columns[2:first_cluster], columns[first_cluster:first_covariate]
            # Where the arm helps to name a cluster, "Drug" and "drug" are still one arm.
            arms = columns[1].iloc[np.where(z, z.argmax(), z.argmin())].set_axis(columns[1].index)
            clusters = [arms if one.equals(columns[1]) else one for one in clusters]
            codes = groups.read_groups(z, strata, clusters)
            rows = groups.in_both_arms(z, codes[0], strata)
            columns, y, z = keep(rows), y[rows], z[rows]
            design = lottery_for(z, *(groups.renumbered(one[rows]) for one in codes))
        if dropped:
            lost = arm_sizes(randomized) - arm_sizes(columns[1])
            losses = tuple(lost[label] for arm in (z, ~z) for label in arm_sizes(columns[1][arm]))
        self.__setstate__({"y": without_rounding_error(y), "z": z, "dropped_rows": (*dropped,)})
        covariates = read_covariates(columns[first_covariate:], z)
        vars(self).update(under(design, covariates), _labels=labels, _losses=losses)

    @classmethod
    def from_file(
        cls,
        path: str | PathLike[str] | IO[bytes],
        outcome: str,
        treatment: str,
        covariates: Iterable[str] = (),
        *,
        strata: str | Iterable[str] | None = None,
        clusters: str | Iterable[str] | None = None,
        treated_label: object = None,
        control_label: object = None,
        nan_policy: Literal["raise", "omit"] = "raise",
        missing_covariates: Literal["fill"] | None = None,
        na_values: Iterable[object] | Mapping[str, object] = (),
        keep_default_na: bool = True,
        categorical: Iterable[str] = (),
        numeric: Iterable[str] = (),
        decimal: Literal[".", ","] | None = None,
        sep: str | None = None,
        quotechar: str | None = None,
        encoding: str | None = None,
        sheet: str | int | None = None,
        header_row: int | None = None,
        skip_rows: Iterable[int] | None = None,
    ) -> Self:
        """Read a trial from delimited text, a workbook, Parquet, Stata, SPSS or SAS.

        Whatever is left at None is worked out from the file, and kept in ``trial.reading``. Rows
        are numbered from 1, as a spreadsheet numbers them.

        Parameters
        ----------
        path
            The file, by its path or opened in binary mode. Its contents tell its format. All
            formats but text need the ``files`` extra.
        outcome
            The name of the outcome's column. In any name, case, spaces and underscores are ignored.
        treatment
            The name of the column that holds each unit's arm.
        covariates
            The names of columns measured before treatment.
        strata
            The name of the column of strata or pairs, or a list of names whose labels combine.
        clusters
            The same, for clusters that were assigned whole.
        treated_label
            The label of the treated arm, if the labels do not show it.
        control_label
            The label of the control arm. With both labels, the rows of other arms are left out.
        nan_policy
            "raise" refuses missing values. "omit" drops their rows and warns.
        missing_covariates
            "fill" keeps the rows whose only gaps are in covariates. An amount gets its median and
            an indicator of the gaps, and a category a level for them (Zhao and Ding, 2024). None
            leaves them to ``nan_policy``.
        na_values
            Further values that mean "missing": a list such as ``["absent"]`` for every column,
            or lists by name, such as ``{"age": [999]}``.
        keep_default_na
            Whether "NA", "NULL", a spreadsheet's errors and their like are missing too. Pass False
            if "NA" is a level. An empty cell is always missing.
        categorical
            Covariates to take as categories, though they look like numbers or dates.
        numeric
            Covariates to take as amounts, though they have leading zeros or value labels.
        decimal
            The decimal mark. The other mark, a space or an apostrophe may group the thousands.
        sep
            The character between fields.
        quotechar
            The quotation mark, single or double, that encloses a field; or "" for none.
        encoding
            The encoding of the text, such as "cp1252".
        sheet
            A workbook's sheet, by its name or its position from 0.
        header_row
            The row that holds the names. By default, the first that holds all those asked for.
        skip_rows
            The rows under the header to leave out, and no others. By default totals, notes and a
            row of units are left out, with a warning.

        Returns
        -------
        Trial
            Its ``dropped_rows`` are the spreadsheet's row numbers.

        Raises
        ------
        ValueError
            If the file could mean two things, as "1,200" can; the message names the option that
            settles it. Also if it is damaged, holds or unpacks to more than 1 GB, or has data
            that :class:`Trial` refuses.
        ImportError
            If the format needs a library that is not installed; the message gives the command.

        Warns
        -----
        RrelabWarning
            If rows are left out or stop short, or a labelled value such as "999 = Refused" is used
            as an amount.

        See Also
        --------
        Trial.from_frame : For a table that is loaded already, or needs work first.

        Notes
        -----
        :doc:`/book/own-trial` goes from a file to a report, and :doc:`/book/reference/api-files`
        has the rules by which a file is read.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import rrelab as rr
        >>> path = pathlib.Path(tempfile.mkdtemp(), "pilot.csv")
        >>> _ = path.write_text("Pilot study\\nArm;Cost\\ndrug;1.250,50\\nplacebo;980,25\\n")
        >>> trial = rr.Trial.from_file(path, "cost", "arm")
        >>> trial.treated, trial.control
        (array([1250.5]), array([980.25]))
        >>> trial.reading.header_row, trial.reading.decimal
        (2, ',')
        """
        options = dict(locals())  # before any other name is bound
        from rrelab._input import files  # here, so that importing the package does not wait

        columns, reading = files.read_file(path, files.Request(options))
        trial = cls(**columns, **{name: options[name] for name in _PASSED_ON})
        return trial._replace(reading=reading)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        outcome: Hashable,
        treatment: Hashable,
        covariates: Iterable[Hashable] = (),
        *,
        strata: Hashable | list[Hashable] = None,
        clusters: Hashable | list[Hashable] = None,
        treated_label: object = None,
        control_label: object = None,
        nan_policy: Literal["raise", "omit"] = "raise",
        missing_covariates: Literal["fill"] | None = None,
    ) -> Self:
        """Take a trial from the named columns of a frame. Wholly empty rows are ignored.

        Parameters
        ----------
        frame
            A pandas DataFrame with any dtype backend, a polars frame or an Arrow table.
        outcome
            The exact name of the outcome's column.
        treatment
            The name of the column that holds each unit's arm.
        covariates
            The names of columns measured before treatment.
        strata
            The name of the column of strata or pairs, or a list of names whose labels combine.
        clusters
            The same, for clusters that were assigned whole.
        treated_label
            The label of the treated arm, if the labels do not show it.
        control_label
            The label of the control arm. With both labels, the rows of other arms are left out.
        nan_policy
            "raise" refuses missing values. "omit" drops their rows and warns.
        missing_covariates
            "fill" keeps the rows whose only gaps are in covariates. An amount gets its median and
            an indicator of the gaps, and a category a level for them (Zhao and Ding, 2024). None
            leaves them to ``nan_policy``.

        Returns
        -------
        Trial
            Its ``dropped_rows`` are labels of the frame's index, or positions if it has none.

        Raises
        ------
        ValueError
            If a name is not in the frame, or :class:`Trial` refuses the columns.

        See Also
        --------
        Trial.from_file : Reads a file, and works out its dialect.

        Notes
        -----
        :doc:`/book/own-trial` explains why neither the treated arm nor a gap is guessed at.

        Examples
        --------
        >>> import pandas as pd
        >>> import rrelab as rr
        >>> frame = pd.DataFrame({"score": [5, 7, 1, 2], "arm": list("AABB")})
        >>> rr.Trial.from_frame(frame, "score", "arm", treated_label="B").control
        array([5., 7.])
        """
        options = dict(locals())
        columns = frames.named_columns(frame, outcome, treatment, covariates, strata, clusters)
        return cls(**columns, **{name: options[name] for name in _PASSED_ON})

    @classmethod
    def _unchecked(cls, **state: object) -> Self:
        """A trial of arrays that the package made from checked ones."""
        trial = object.__new__(cls)
        trial.__setstate__(state)
        return trial

    def _replace(self, **changes: object) -> Self:
        """The one way to copy a trial. It keeps every field that is not named."""
        kept = {field.name: getattr(self, field.name) for field in fields(self)}
        return self._unchecked(**kept | changes)

    def __getstate__(self) -> dict[str, object]:
        """Plain arrays and public classes, which a later release is sure to have."""
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        x = self._covariates
        return state | {"_covariates": x and (x.matrix, x.sources, x.numeric)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if isinstance(x := state.get("_covariates"), tuple):
            vars(self).update(under(self._lottery, Covariates(*x)))
        elif design := vars(self).pop("_grouped", None):  # as release a541de3 named it
            vars(self).update(under(design, x))
        for array in (self.y, self.z, self.x):
            if array is not None:
                array.flags.writeable = False

    def with_outcomes(self, y: Any) -> Self:
        """The same units and assignment, with other outcomes.

        Parameters
        ----------
        y
            One outcome for each unit, in the order of ``trial.y``.

        Returns
        -------
        Trial
            A new trial; this one is unchanged.

        Raises
        ------
        ValueError
            If their number is wrong, or one is missing or infinite.

        See Also
        --------
        Population : For outcomes under assignments that did not happen.

        Notes
        -----
        :doc:`/book/breakdown` uses it to ruin records one at a time.

        Examples
        --------
        >>> import rrelab as rr
        >>> rr.Trial([5, 7, 1], [1, 1, 0]).with_outcomes([5, 700, 1]).treated
        array([  5., 700.])
        """
        fits = isinstance(y, np.ndarray) and y.shape == self.y.shape
        read = without_rounding_error(read_values(y, "y")) if fits else Trial(y, self.z).y
        return self._replace(y=read)

    def with_design(self, design: Lottery) -> Self:
        """The same trial, as the result of another lottery.

        Parameters
        ----------
        design
            A ``rrelab.design.Lottery`` for these units, which could have given ``trial.z``.

        Returns
        -------
        Trial
            A new trial; this one is unchanged.

        Raises
        ------
        ValueError
            If the design is no lottery, or has another number of units.

        See Also
        --------
        Population.randomize : Runs a lottery.

        Notes
        -----
        Strata and clusters, as in :doc:`/book/lotteries`, are given to :class:`Trial` itself. This
        is for :ref:`a lottery of your own <contributing-lottery>`.

        Examples
        --------
        >>> import rrelab as rr
        >>> pairs = rr.Trial([5, 7, 1, 2], [1, 1, 0, 0], strata=["a", "b", "a", "b"]).design
        >>> rr.Trial([3, 9, 4, 4], [1, 0, 0, 1]).with_design(pairs)
        Trial(2 treated, 2 controls, 0 covariate columns, randomized within 2 pairs)
        """
        if not isinstance(design, Lottery) or design.n_units != self.n_units:
            raise ValueError(f"Pass a Lottery for {self.n_units:,} units, not {design!r:.80}.")
        return self._replace(**under(design, self._covariates))

    def describe(self) -> pd.DataFrame:
        """A summary of each arm, for a report.

        Returns
        -------
        DataFrame
            The rows are "treated" and "control". The columns are ``units``, those analysed;
            ``losses``, those randomized to the arm but left out, for a gap or in a stratum with
            one arm; and the outcomes' ``mean``, ``sd``, ``q1``, ``median`` and ``q3``.

        See Also
        --------
        rrelab.compare : Estimates the effect in several ways.

        Notes
        -----
        A row of another arm, or of none, is in ``dropped_rows`` but is no loss. The losses are NaN
        if the trial dropped rows and was pickled by a release that did not count them by arm. The
        SD divides by n - 1, and the quartiles interpolate, as in pandas.
        :doc:`/book/own-trial` says why losses matter.

        Examples
        --------
        >>> import rrelab as rr
        >>> rr.Trial([5, 7, 9, 1, 2, 3], [1, 1, 1, 0, 0, 0]).describe()
                 units  losses  mean   sd   q1  median   q3
        treated      3       0   7.0  2.0  6.0     7.0  8.0
        control      3       0   2.0  1.0  1.5     2.0  2.5
        """
        rows, losses = [], self._losses or [np.nan if self.dropped_rows else 0] * 2
        for y, lost in zip((self.treated, self.control), losses, strict=True):
            # A norm, since the squares of the largest outcomes overflow.
            sd = norm(y - y.mean()) / np.sqrt(len(y) - 1) if len(y) > 1 else np.nan
            rows.append([len(y), lost, y.mean(), sd, *np.quantile(y, [0.25, 0.5, 0.75])])
        columns = ["units", "losses", "mean", "sd", "q1", "median", "q3"]
        return pd.DataFrame(rows, ["treated", "control"], columns)

    @cached_property
    def design(self) -> Lottery:
        """The lottery that chose the treated."""
        return self._lottery or _complete_lottery(self.n_units, self.n_treated)

    @cached_property
    def _ties(self) -> Ties:
        return Ties(self.y)

    @property
    def strata(self) -> Ints:
        """Each unit's stratum, numbered from 0; all 0 if there are no strata."""
        return self.design.strata.codes.copy()

    @property
    def clusters(self) -> Ints:
        """Each unit's cluster, numbered from 0. Without clusters, each unit is its own."""
        return self.design.clusters.codes.copy()

    @property
    def x(self) -> Floats | None:
        """The covariate matrix, or None if there are no covariates."""
        return None if self._covariates is None else self._covariates.matrix

    @property
    def treated(self) -> Floats:
        """The outcomes of the treated."""
        return self.y.compress(self.z)

    @property
    def control(self) -> Floats:
        """The outcomes of the controls."""
        return self.y.compress(~self.z)

    @property
    def n_units(self) -> int:
        """The number of units, N."""
        return len(self.y)

    @property
    def n_treated(self) -> int:
        """The number treated, m."""
        return int(np.count_nonzero(self.z))

    @property
    def n_control(self) -> int:
        """The number of controls, n."""
        return self.n_units - self.n_treated

    def __repr__(self) -> str:
        width = 0 if self.x is None else self.x.shape[1]
        dropped = f", {len(self.dropped_rows):,} rows dropped" if self.dropped_rows else ""
        design = f", randomized {self._lottery}" if self._lottery else ""
        return (
            f"Trial({self.n_treated:,} treated, {self.n_control:,} controls, "
            f"{width} covariate column{'s' * (width != 1)}{design}{dropped})"
        )

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {}
        arms = {"Treated": self.treated, "Controls": self.control}
        for (arm, y), label in zip(arms.items(), self._labels or ("", ""), strict=True):
            spread = f"median {np.median(y):.5g}, from {y.min():.5g} to {y.max():.5g}"
            facts[f"{arm} ({label})" if label else arm] = f"{len(y):,}; {spread}"
        facts["Randomized"] = self._lottery or "completely, as individuals"
        sources = Counter(self._covariates.sources if self._covariates else ())
        facts["Covariates"] = ", ".join(
            f"{name} ({width + 1} levels)" if width > 1 else str(name)
            for name, width in sources.items()
        )
        facts["Rows dropped"] = listing(self.dropped_rows)
        return facts_html(f"A trial of {self.n_units:,} units", facts)


def under(design: Lottery | None, covariates: Covariates | None) -> dict[str, Any]:
    """The fields of a trial that depend on its design."""
    lottery = None if isinstance(design, CompleteLottery) else design
    covariates = covariates and replace(covariates, strata=lottery.strata if lottery else None)
    return {"_lottery": lottery, "_covariates": covariates}


def accepts(trial: Trial) -> bool:
    """Whether a method that knows only the complete lottery takes this trial."""
    return not trial._lottery


def require_trial(trial: object, *, any_design: bool = False, instead: str = "") -> None:
    """Refuse anything but a Trial; and strata or clusters, unless the caller allows for them.

    ``instead`` names what answers the caller's question under any design.
    """
    if not isinstance(trial, Trial):
        raise TypeError(
            f"Expected a Trial, not {type(trial).__name__}. Make one with Trial(y, z), "
            "Trial.from_frame(frame, outcome, treatment) or population.randomize(n_treated)."
        )
    if not (any_design or accepts(trial)):
        instead = instead or "rank_interval, for a shift that a few wild outcomes cannot carry away"
        raise UndefinedEstimateError(
            "This method knows only one lottery over individuals, and the trial was randomized "
            f"{trial.design}. Use {instead}."
        )


def covariates_of(trial: Trial, *, or_strata: bool = False) -> Covariates:
    """Refuse a trial that has none. With ``or_strata``, a design is enough to adjust for."""
    require_trial(trial, any_design=True)
    if trial._covariates:
        return trial._covariates
    if or_strata and trial._lottery:
        return Covariates(np.empty((trial.n_units, 0)), (), np.empty(0, bool), trial.design.strata)
    raise ValueError(
        "This trial has no covariates to adjust for. Give them as Trial(y, z, x) or "
        "Trial.from_frame(..., covariates=[...]), or use the unadjusted estimator."
    )
