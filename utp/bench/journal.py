"""The record of the runs that have ended: a line of JSON each, on disk before the next is waited for."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from utp.bench.jobs import Answer
from utp.bench.plan import Run
from utp.diagnostics import failure
from utp.files import check_writable, read_bytes, whole_file

VERSION = 1
FIELDS = (
    "instance",
    "backend",
    "seed",
    "status",
    "cost",
    "build_seconds",
    "solve_seconds",
    "seconds",
    "megabytes",
    "note",
    "bound",
)
Record = dict[str, Any]


class Journal:
    """The records of an experiment's runs by their keys, kept in a file so that none is repeated."""

    def __init__(self, path: Path) -> None:
        check_writable(path)
        self._path, self.records = path, dict[str, Record]()
        data = read_bytes(path) if path.exists() else b""
        self._torn = bool(data) and not data.endswith(b"\n")
        for line in data.splitlines():
            with suppress(
                ValueError, TypeError, KeyError, RecursionError
            ):  # a line that a crash cut short is run again
                record = json.loads(line)
                if record["format_version"] != VERSION:
                    raise failure(
                        "file", f"this has format version {record['format_version']}", whole_file(path), "upgrade utpc"
                    )
                record = {"bound": None} | record  # which the first release did not keep
                self.records[record["key"]] = {key: record[key] for key in FIELDS}

    def add(self, run: Run, answer: Answer) -> Record:
        """Record a run's answer, and return the record once it is on disk."""
        known = answer | {"instance": run.instance.name, "backend": run.entry, "seed": run.job.seed}
        record = {key: round(value, 3) if isinstance(value := known.get(key), float) else value for key in FIELDS}
        with self._path.open("a", encoding="utf-8") as file:
            file.write(
                ("\n" if self._torn else "") + json.dumps({"format_version": VERSION, "key": run.key, **record}) + "\n"
            )
            file.flush()
            os.fsync(file.fileno())
        self.records[run.key], self._torn = record, False
        return record
