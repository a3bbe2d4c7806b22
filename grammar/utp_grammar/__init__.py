"""The grammar of the `.utp` language."""

from pathlib import Path


def text() -> str:
    """Return the Lark grammar."""
    return Path(__file__).with_name("utp.lark").read_text(encoding="utf-8")
