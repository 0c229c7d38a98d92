"""A study's saved work: one SQLite file, with one transaction per replication."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

FORMAT_VERSION = 1
KEY = ["setting", "errors", "treated_share", "replication"]

_SCHEMA = """
BEGIN;
CREATE TABLE IF NOT EXISTS study (format INTEGER, parameters TEXT);
CREATE TABLE IF NOT EXISTS results (
    setting INTEGER, errors TEXT, treated_share REAL, replication INTEGER, estimator TEXT,
    estimate REAL, low REAL, high REAL, note TEXT,
    PRIMARY KEY (setting, errors, treated_share, replication, estimator)
);
COMMIT;
"""


class Store(sqlite3.Connection):
    """The saved parameters and rows of one study."""

    def parameters(self) -> dict[str, Any] | None:
        saved = self.execute("SELECT format, parameters FROM study").fetchone()
        if saved and (version := saved[0]) > FORMAT_VERSION:
            raise ValueError(f"This study was saved in the newer format {version}. Upgrade rrelab.")
        return dict(json.loads(saved[1])) if saved else None

    def claim(self, parameters: dict[str, Any]) -> None:
        """Record the parameters, or refuse if the saved work was made with others."""
        saved, wanted = self.parameters(), json.loads(json.dumps(parameters))
        if saved is None:
            self.execute("INSERT INTO study VALUES (?, ?)", (FORMAT_VERSION, json.dumps(wanted)))
            self.commit()
        elif saved != wanted:
            changed = [name for name in wanted if saved.get(name) != wanted[name]]
            changes = "; ".join(f"{n} was {saved.get(n)!r}, not {wanted[n]!r}" for n in changed)
            raise ValueError(
                f"The saved study was made with other parameters: {changes}. "
                "Restore them, or give this study a path of its own."
            )

    def add(self, rows: list[tuple[Any, ...]]) -> None:
        with self:
            self.executemany(f"INSERT OR IGNORE INTO results VALUES ({', '.join('?' * 9)})", rows)

    def results(self) -> pd.DataFrame:
        """Every row, in an order that does not depend on which worker finished first."""
        query = f"SELECT * FROM results ORDER BY {', '.join(KEY)}, rowid"
        frame = pd.read_sql(query, self, dtype=dict.fromkeys(["estimate", "low", "high"], float))
        frame.attrs = self.parameters() or {}
        return frame


@contextmanager
def open_store(path: str | PathLike[str] | None) -> Iterator[Store]:
    """Open or create the file; with no path the work is kept in memory."""
    foreign = ValueError(f"{path} is not a saved study. Give the path of one, or of a new file.")
    if path is not None:
        if Path(path).is_dir():
            raise foreign
        Path(path).parent.mkdir(parents=True, exist_ok=True)
    with closing(Store(path or ":memory:", timeout=60)) as store:
        try:
            tables = store.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            names = {name for (name,) in tables}
        except sqlite3.DatabaseError:
            raise foreign from None
        if not names:
            store.executescript(_SCHEMA)
        elif not names >= {"study", "results"}:
            raise foreign
        yield store


def load_study(path: str | PathLike[str]) -> pd.DataFrame:
    """The rows that ``run_study`` has saved, finished or not; its parameters are in ``.attrs``."""
    if not Path(path).is_file():
        raise FileNotFoundError(f"There is no saved study at {path}. Make one with run_study.")
    with open_store(path) as store:
        return store.results()
