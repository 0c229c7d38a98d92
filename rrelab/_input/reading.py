"""The record of how a file was read."""

from dataclasses import dataclass, field, fields

from rrelab._html import facts_html


@dataclass(frozen=True, repr=False)
class Reading:
    """What ``Trial.from_file`` decided. A field is None or empty if there was nothing to decide.

    ``encoding``, ``sep``, ``quotechar``, ``decimal``, ``sheet``, ``header_row``, ``skip_rows`` and
    ``categorical`` are also options of ``from_file``, which override its decision.

    Parameters
    ----------
    format
        One of "text", "workbook", "Parquet", "Stata", "SPSS", "SAS" and "SAS transport".
    encoding
        The rule that turned bytes into letters.
    sep
        The character between fields.
    quotechar
        The character that encloses a field.
    decimal
        The decimal mark of the first column whose text has one.
    sheet
        The name of the workbook's sheet.
    header_row
        The row that holds the names, counted from 1. The rows above it were skipped.
    skip_rows
        The rows below the header that were left out, as totals, notes or units.
    columns
        The file's own spelling of each name that was asked for.
    categorical
        The covariates that were read as categories.
    units
        The unit or currency that was taken off the numbers of a column.

    See Also
    --------
    rrelab.Trial.from_file : Reads a file, and keeps this record as ``trial.reading``.

    Notes
    -----
    :doc:`/book/own-trial` shows one, and :doc:`/book/reference/api-files` has the rules behind it.

    Examples
    --------
    >>> import io
    >>> import rrelab as rr
    >>> file = io.BytesIO(b"Pilot\\nARM;Weight\\n1;70,5 kg\\n0;82 kg\\n")
    >>> reading = rr.Trial.from_file(file, "weight", "arm").reading
    >>> reading.sep, reading.decimal, reading.header_row, reading.units
    (';', ',', 2, {'weight': 'kg'})
    """

    format: str
    encoding: str | None = None
    sep: str | None = None
    quotechar: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    skip_rows: tuple[int, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    categorical: tuple[str, ...] = ()
    units: dict[str, str] = field(default_factory=dict)

    def _decided(self) -> dict[str, object]:
        return {one.name: value for one in fields(self) if (value := getattr(self, one.name))}

    def __repr__(self) -> str:
        return f"Reading({', '.join(f'{k}={v!r}' for k, v in self._decided().items())})"

    def _repr_html_(self) -> str:
        facts = {name.replace("_", " "): repr(one) for name, one in self._decided().items()}
        return facts_html("How the file was read", facts)
