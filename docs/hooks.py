"""Prepares the manual's pages for MkDocs, which calls this file as a hook."""

import re


def on_page_markdown(markdown: str, **_: object) -> str:
    """Drop the `file=` and `from=` marks that tests/test_docs.py reads, as MkDocs takes only a language on a fence."""
    return re.sub(r"(?m)^(```\w+) (?:file|from)=\S+$", r"\1", markdown)


def on_page_content(html: str, **_: object) -> str:
    """Style each table without waiting for the theme's script, and let a wide one scroll within the page."""
    opening = '<div class="table-responsive"><table class="table table-striped">'
    return html.replace("<table>", opening).replace("</table>", "</table></div>")
