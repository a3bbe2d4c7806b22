"""Rewrites the table in reference/predicates.md from the catalog."""

import re
from pathlib import Path

from utp.catalog import CATALOG

PAGE = Path(__file__).parent / "reference" / "predicates.md"


def rewritten(page: str) -> str:
    rows = "".join(f"| `{each.signature()}` | {each.holds} | {each.degree} |\n" for each in CATALOG.values())
    return re.sub(r"(?m)(^\| Predicate .*\n.*\n)(?:\|.*\n)*", lambda found: found[1] + rows, page)


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
