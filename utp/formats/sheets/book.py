"""A workbook or a CSV file as text in cells, whatever it means."""

from dataclasses import dataclass, field
from pathlib import Path

from utp.diagnostics import Sheet


class Dated(str):
    """A date that the spreadsheet holds as one. It may have made it of something else."""


class Faulty(str):
    """The reason why a cell has no value, held in place of its text."""


@dataclass(eq=False, slots=True)
class Grid:
    """The cells of one sheet. Rows and columns count from 1. No cell is empty, and no row."""

    sheet: Sheet
    rows: dict[int, dict[int, str]]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right
    # The rest is how a workbook shows it.
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    folded_rows: set[int] = field(default_factory=set)  # out of sight for the moment, by a filter or an outline
    struck_rows: set[int] = field(default_factory=set)
    hidden_columns: list[tuple[int, int]] = field(default_factory=list)  # first, last
    commented: bool = False

    @property
    def name(self) -> str:
        """The sheet's title, or the CSV file's name without its extension."""
        return self.sheet.title or Path(self.sheet.name).stem


@dataclass(eq=False)
class Book:
    """The sheets of one workbook, or the single sheet of a CSV file."""

    path: Path
    grids: list[Grid]


Rows = list[list[object]]
