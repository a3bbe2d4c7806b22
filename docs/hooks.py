"""Prepares the manual's pages for MkDocs, which calls this file as a hook."""

import re


def on_page_markdown(markdown: str, **_: object) -> str:
    """Drop the `file=` and `from=` marks that tests/test_docs.py reads, as MkDocs takes only a language on a fence."""
    return re.sub(r"(?m)^(```\w+) (?:file|from)=\S+$", r"\1", markdown)
