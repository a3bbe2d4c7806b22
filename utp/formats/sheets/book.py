"""A workbook or a CSV file as text in cells, whatever it means."""

from dataclasses import dataclass, field
from pathlib import Path

from utp.diagnostics import Sheet


class Dated(str):
    """A date that the spreadsheet holds as one. It may have made it of something else."""


class Faulty(str):
    """In place of a value, why the cell has none."""


@dataclass(eq=False, slots=True)
class Grid:
    """Rows and columns count from 1. No cell is empty, and no row."""

    sheet: Sheet
    rows: dict[int, dict[int, str]]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom, right


@dataclass(eq=False)
class Book:
    path: Path
    grids: list[Grid]


Rows = list[list[object]]
