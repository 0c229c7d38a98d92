"""A study's saved work: the tables of its file, with one transaction per replication."""

import hashlib
import json
from contextlib import closing, suppress
from os import PathLike
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd

from rrelab.simulation.database import Database, copy_into, foreign, locate
from rrelab.simulation.fingerprint import versions

# Format 1 holds the paper's settings, and format 2 a user's scenarios.
FORMAT_VERSION = 2
_KEYS = {
    1: {"setting": "INTEGER", "errors": "TEXT", "treated_share": "REAL", "replication": "INTEGER"},
    2: {"scenario": "TEXT", "replication": "INTEGER"},
}
_ROW = {"estimator": "TEXT", "estimate": "REAL", "low": "REAL", "high": "REAL", "note": "TEXT"}
_VERDICTS = {1: {}, 2: {"truth": "REAL", "covered": "BOOLEAN", "warned": "BOOLEAN"}}
_COLUMNS = {version: _KEYS[version] | _ROW | _VERDICTS[version] for version in _KEYS}
_DTYPES = {"REAL": float, "BOOLEAN": bool}

Key = tuple[Any, ...]  # a cell's key, and then the replication's number
Rows = list[tuple[Any, ...]]  # one replication


def key_of(results: pd.DataFrame) -> list[str]:
    """The columns that name one simulated trial."""
    return list(_KEYS[2 if "truth" in results else 1])


def seal(code: bytes, rows: Rows) -> int:
    """A number that stands for "the code with this fingerprint gives these saved rows"."""
    return int.from_bytes(hashlib.sha256(code + ascii(rows).encode()).digest()[:8], signed=True)


class Header(NamedTuple):
    """What a file says of itself. A blank one has no format."""

    format: int | None
    parameters: dict[str, Any]
    has_rows: bool


class Store(Database):
    """The saved parameters and rows of one study. Private methods run inside a transaction.

    ``claim`` comes first, unless the study is only to be read.
    """

    def claim(self, parameters: dict[str, Any], *, keep_seed: bool) -> None:
        """Record the parameters, or refuse if rows were saved with others. Then read those rows."""
        self.version = 2 if "scenarios" in parameters else 1
        self.columns = list(_COLUMNS[self.version])
        self.parameters: dict[str, Any] = json.loads(json.dumps(parameters))
        self.saved: dict[Key, Rows] = {}  # the first replication of every cell first
        self.require_whole()
        with self.transaction():
            begun = self._header().has_rows
        with self.transaction(write=not begun):
            if keep_seed:
                self.parameters["seed"] = self._header().parameters.get("seed", parameters["seed"])
            self._hold_claim()
            for row in self.execute("SELECT * FROM results ORDER BY replication, rowid"):
                self.saved.setdefault(self.key([row]), []).append(row)
            self.seals = set(self._values("seals"))

    def key(self, rows: Rows) -> Key:
        return rows[0][: len(_KEYS[self.version])]

    def add(self, rows: Rows, code: bytes, *, afresh: bool = False) -> Rows:
        """Save a replication, unless it is there and not ``afresh``. Returns it as it is held."""
        place = " AND ".join(f"{name} = ?" for name in _KEYS[self.version])
        query = f"SELECT * FROM results WHERE {place} ORDER BY rowid", self.key(rows)
        with self.transaction(write=True):
            self._hold_claim()
            if afresh:
                self.execute(f"DELETE FROM results WHERE {place}", self.key(rows))
            if not (held := self.execute(*query).fetchall()):
                places = ", ".join("?" * len(self.columns))
                self.executemany(f"INSERT INTO results VALUES ({places})", rows)
                self._seal([held := self.execute(*query).fetchall()], code)
        return held

    def confirm(self, replications: list[Rows], code: bytes) -> None:
        """Record that this code gives them too. A read-only study is rechecked each time."""
        if replications:
            with suppress(PermissionError), self.transaction(write=True):
                self._seal(replications, code)

    def first_versions(self) -> dict[str, str]:
        """What the study began with; nothing, if it is older than that record."""
        with self.transaction():
            return dict(json.loads(next(iter(self._values("versions")), "{}")))

    def results(self) -> pd.DataFrame:
        """Every row, in an order that does not depend on which worker finished first."""
        with self.transaction():
            version, parameters, _ = self._header()
            if version is None:
                return pd.DataFrame(columns=list(_COLUMNS[1]))
            query = f"SELECT * FROM results ORDER BY {', '.join(_KEYS[version])}, rowid"
            kinds = _COLUMNS[version].items()
            dtype = {name: _DTYPES[kind] for name, kind in kinds if kind in _DTYPES}
            frame = pd.read_sql(query, self, dtype=dtype)
            recorded = list(map(json.loads, self._values("versions")))  # the earliest first
        frame.attrs = parameters | ({"versions": recorded} if recorded else {})
        return frame

    def _columns_of(self, table: str) -> list[str]:
        return [name for (name,) in self.execute("SELECT name FROM pragma_table_info(?)", [table])]

    def _values(self, table: str) -> list[Any]:
        """The one column of a table that older studies lack."""
        query = f"SELECT * FROM {table} ORDER BY rowid"
        return [value for (value,) in self.execute(query)] if self._columns_of(table) else []

    def _header(self) -> Header:
        if not self.execute("SELECT 1 FROM sqlite_master").fetchall():
            return Header(None, {}, False)
        if not {"format", "parameters"} <= set(self._columns_of("study")):
            raise foreign(self.name)
        saved = self.execute("SELECT format, parameters FROM study").fetchall()
        stated, text = saved[0] if saved else (FORMAT_VERSION, "{}")
        try:
            parameters = dict(json.loads(text)) if stated <= FORMAT_VERSION else None
        except (TypeError, ValueError):
            raise self.unreadable() from None
        if parameters is None:
            raise ValueError(f"This study was saved in the newer format {stated}. Upgrade rrelab.")
        for version, columns in _COLUMNS.items():
            if self._columns_of("results") == list(columns):
                rows = self.execute("SELECT 1 FROM results LIMIT 1").fetchall()
                return Header(version, parameters, bool(rows))
        raise foreign(self.name)

    def _hold_claim(self) -> None:
        """The first saved row binds the file to its parameters. Until then any call may take it."""
        if not (header := self._header()).has_rows:
            columns = ", ".join(map(" ".join, _COLUMNS[self.version].items()))
            key = ", ".join([*_KEYS[self.version], "estimator"])
            self.execute("DROP TABLE IF EXISTS study")
            self.execute("DROP TABLE IF EXISTS results")
            self.execute("CREATE TABLE study (format INTEGER, parameters TEXT)")
            self.execute(f"CREATE TABLE results ({columns}, PRIMARY KEY ({key}))")
            parameters = json.dumps(self.parameters)
            self.execute("INSERT INTO study VALUES (?, ?)", (self.version, parameters))
        elif self.version != header.format:
            held = "scenarios" if self.version == 1 else "the paper's settings"
            raise ValueError(f"That file is for a study of {held}. Give this one its own path.")
        else:
            _require_same_parameters(header.parameters, self.parameters)

    def _seal(self, replications: list[Rows], code: bytes) -> None:
        self.execute("CREATE TABLE IF NOT EXISTS versions (versions TEXT UNIQUE)")
        self.execute("CREATE TABLE IF NOT EXISTS seals (seal INTEGER PRIMARY KEY)")
        self.execute("INSERT OR IGNORE INTO versions VALUES (?)", [json.dumps(versions())])
        for rows in replications:
            self.execute("INSERT OR IGNORE INTO seals VALUES (?)", [seal(code, rows)])


def _require_same_parameters(saved: dict[str, Any], wanted: dict[str, Any]) -> None:
    changed = [name for name in wanted | saved if saved.get(name) != wanted.get(name)]
    if changed == ["corrections"]:
        raise ValueError(
            "The saved study has recommended intervals that rrelab has since corrected: it "
            "now inverts the permutation test, and uses Student's t for means. Old and new "
            "rows must not be mixed. load_study still opens it; to go on, use a new path."
        )
    if changed := [name for name in changed if name != "corrections"]:
        changes = "; ".join(f"{n} was {saved.get(n)!r}, not {wanted.get(n)!r}" for n in changed)
        raise ValueError(
            f"The saved study was made with other parameters: {changes}. "
            "Restore them, or give this study a path of its own."
        )


def load_study(path: str | PathLike[str]) -> pd.DataFrame:
    """The rows that ``run_study`` has saved, finished or not.

    Nothing is recomputed, so the rows may be those of estimators that have since changed.
    Nothing is written, so the study may be read-only, or still running.

    Parameters
    ----------
    path
        The study's file. A leading ``~`` is the home folder.

    Returns
    -------
    pandas.DataFrame
        The columns of :func:`run_study`, with the study's parameters and ``"versions"`` in
        ``.attrs``. An empty file gives no rows.

    Raises
    ------
    FileNotFoundError
        If there is no such file.
    ValueError
        If the file is locked, damaged, in a newer format or not a study; the message says which.

    See Also
    --------
    run_study : Rechecks the saved rows, and adds those that are missing.
    summarize : Coverage and length, from the rows.

    Notes
    -----
    :doc:`/book/simulations` runs studies, and :ref:`api-format` describes the file.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import rrelab as rr
    >>> path = pathlib.Path(tempfile.mkdtemp(), "study.sqlite")
    >>> cell = {"settings": [1], "errors": ["t3"], "treated_shares": [0.5], "n_units": 60}
    >>> _ = rr.simulation.run_study(path, replications=2, n_jobs=1, rng=5, **cell)
    >>> rows = rr.simulation.load_study(path)
    >>> len(rows), rows.attrs["seed"]
    (20, 5)
    """
    if not (file := locate(path)).is_file():
        raise FileNotFoundError(f"There is no saved study at {file}. Make one with run_study.")
    with closing(Store(file, "ro")) as store, suppress(PermissionError):
        store.require_whole()
        return store.results()
    # A killed run left half a transaction. Undoing it is a write, so that is done to a copy.
    with TemporaryDirectory() as folder, closing(Store(copy_into(folder, file), name=file)) as copy:
        copy.require_whole()
        return copy.results()
