"""Finds what has been recorded of each release."""

import json
from pathlib import Path

RELEASES = sorted(Path(__file__).parent.glob("version-*"))


def recorded(release, name):
    """Returns the contents of one of a release's JSON records."""
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))
