"""Reads the column `kind`, in which `Lab`, `lab` and `lab.` are one word. A rule for `@lab` must miss none of them."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

from utp.diagnostics import Log, ModelError
from utp.formats.sheets import cells
from utp.formats.sheets.naming import plain_form
from utp.formats.sheets.tables import Row


class Kinds:
    """Counts the spellings of each kind of class, to name and label parts by them."""

    def __init__(self, rows: Sequence[Row], log: Log) -> None:
        self._log, self._counts = log, defaultdict[str, Counter[str]](Counter)
        self._in_course: dict[tuple[str, str], set[str]] = defaultdict(set)
        for row in (row for row in rows if row["kind"]):
            with suppress(ModelError):  # which reading the row reports
                kind = row["kind"].read(cells.name)
                self._counts[plain_form(kind)][kind] += 1
                self._in_course[row["course"].text, plain_form(kind)].add(kind)

    def _usual(self, kind: str) -> str:
        """The commonest spelling, and of those the plainest."""
        counts = self._counts[plain_form(kind)]
        return max(counts, key=lambda each: (counts[each], unicodedata.is_normalized("NFKC", each), -len(each), each))

    def part_name(self, row: Row) -> str:
        """Name a row's part by its kind as it is written, unless its course spells that in several ways."""
        kind = row["kind"].read(cells.name)
        if (usual := self._usual(kind)) != kind:
            self._log.note("spelling", f"`{kind}` is read as the kind `{usual}`", row["kind"].span)
        return usual if len(self._in_course[row["course"].text, plain_form(kind)]) > 1 else kind

    def labels(self, row: Row) -> list[str]:
        """Return the labels that the row's kind gives its part."""
        return list(dict.fromkeys([name := self.part_name(row), self._usual(name)])) if row["kind"] else []
