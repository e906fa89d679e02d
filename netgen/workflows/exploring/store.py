"""Outcomes on disk as they come, so that a stopped run goes on where it was."""

import contextlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from netgen.errors import InputError
from netgen.files.folder import OutputFolder
from netgen.workflows.exploring.outcomes import Outcomes

STORE_FILE = "variants.sqlite"
_FORMAT = 1
_RUNS_KEPT = 4
_TABLES = (
    "CREATE TABLE IF NOT EXISTS runs (fingerprint TEXT PRIMARY KEY, used INTEGER)",
    "CREATE TABLE IF NOT EXISTS parts (fingerprint TEXT, head BLOB, numbers BLOB)",
    f"PRAGMA user_version = {_FORMAT}",
)


class Store:
    """It holds the last few runs, each under its fingerprint, and locks the file while open."""

    def __init__(self, folder: OutputFolder, fingerprint: str) -> None:
        name = folder.place_of(STORE_FILE)
        self._path, self._run = folder.path / name, fingerprint
        with self._explained():
            folder.path.mkdir(parents=True, exist_ok=True)
            if _is_anothers(self._path):
                folder.set_aside(name)
            self._base = sqlite3.connect(self._path, timeout=1)
            try:
                self._open()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self._base.close()

    def parts(self) -> Iterator[Outcomes]:
        query = "SELECT head, numbers FROM parts WHERE fingerprint = ? ORDER BY rowid"
        with self._explained():
            for head, numbers in self._base.execute(query, (self._run,)):
                yield _decoded(head, numbers)

    def add(self, part: Outcomes) -> None:
        with self._explained(), self._base as base:
            base.execute("INSERT INTO parts VALUES (?, ?, ?)", (self._run, *_encoded(part)))

    def _open(self) -> None:
        with self._base as base:
            base.execute("PRAGMA locking_mode = EXCLUSIVE")
            base.execute("BEGIN EXCLUSIVE")
            if base.execute("PRAGMA user_version").fetchone()[0] > _FORMAT:
                raise InputError(f"{self._path}: a later netgen wrote it. Choose another folder.")
            for statement in _TABLES:
                base.execute(statement)
            latest = "(SELECT IFNULL(MAX(used), 0) + 1 FROM runs)"
            base.execute(f"REPLACE INTO runs VALUES (?, {latest})", (self._run,))
            kept = f"(SELECT fingerprint FROM runs ORDER BY used DESC LIMIT {_RUNS_KEPT})"
            for table in ("parts", "runs"):
                base.execute(f"DELETE FROM {table} WHERE fingerprint NOT IN {kept}")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            is_locked = "locked" in str(error)
            cause = "another run is using this folder" if is_locked else error
            raise InputError(f"{self._path}: cannot be written: {cause}.") from None
        except (sqlite3.DatabaseError, zlib.error, ValueError) as error:
            raise InputError(f"{self._path}: it is damaged: {error}. Delete it.") from None


def _is_anothers(path: Path) -> bool:
    """Whether it is some other program's file, which must not be touched."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        if not b"SQLite format 3".startswith(file.read(15)):
            return True
    with contextlib.closing(sqlite3.connect(path, timeout=1)) as base:
        rows = base.execute("SELECT sql FROM sqlite_master WHERE type = 'table'").fetchall()
    return bool(rows) and not any("runs (fingerprint TEXT" in text for (text,) in rows)


def _encoded(part: Outcomes) -> tuple[bytes, bytes]:
    head = {
        "rows": part.rows.tolist(),
        "units": part.units,
        "texts": {name: texts.tolist() for name, texts in part.texts.items()},
        "curves": {
            row: {name: curve.tolist() for name, curve in curves.items()}
            for row, curves in part.curves.items()
        },
    }
    numbers = np.array(list(part.numbers.values()), "<f8")
    return zlib.compress(json.dumps(head).encode(), 1), numbers.tobytes()


def _decoded(packed: bytes, numbers: bytes) -> Outcomes:
    head = json.loads(zlib.decompress(packed))
    rows, units = np.array(head["rows"], np.intp), head["units"]
    columns = np.frombuffer(numbers, "<f8").reshape(len(units), len(rows))
    curves = {
        int(row): {name: np.array(curve) for name, curve in own.items()}
        for row, own in head["curves"].items()
    }
    part = Outcomes(rows, dict(zip(units, columns, strict=True)), units, curves)
    part.texts = {name: np.array(texts, object) for name, texts in head["texts"].items()}
    return part
