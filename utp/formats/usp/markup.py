"""Writes pieces of XML text, in which users' text stays text."""

import re
from collections.abc import Iterable
from functools import lru_cache

from utp import bits
from utp.diagnostics import ModelError, Span, failure
from utp.model.entities import Bounds

_ESCAPES = str.maketrans(
    {c: f"&{name};" for c, name in zip('&<>"\t\n\r', ("amp", "lt", "gt", "quot", "#9", "#10", "#13"))}
)
_SPECIAL = re.compile('[&<>"\x00-\x1f\ufffe\uffff]')
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def cannot_say(what: str, span: Span | None, hint: str | None = None) -> ModelError:
    """Make the error for something that USP XML cannot express."""
    usual = "write a `.utp` file, or the timetable alone as `.json`"
    return failure("unsayable", f"USP XML cannot say {what}", span, hint or usual)


def escape(text: str) -> str:
    """Escape text for XML. Raises ModelError for a control character."""
    if not _SPECIAL.search(text):
        return text
    if _ILLEGAL.search(text):
        raise cannot_say(f"`{text}`, which holds a control character", None)
    return text.translate(_ESCAPES)


def tag(name: str, content: str = "", /, **attributes: object) -> str:
    """Write an element.

    `content` is markup already. An attribute that is None is left out, and a final `_` is dropped.
    """
    given = ""
    for key, value in attributes.items():
        if value is not None:
            given += f' {key.rstrip("_")}="{value if isinstance(value, int) else escape(str(value))}"'
    return f"<{name}{given}>{content}</{name}>" if content else f"<{name}{given}/>"


def block(name: str, children: Iterable[str], /, **attributes: object) -> str:
    """Write an element with a line for each child."""
    lines = "\n".join(filter(None, children)).replace("\n", "\n  ")
    return tag(name, lines and f"\n  {lines}\n", **attributes)


def references(kind: str, ids: Iterable[str]) -> str:
    """Write a list of entities of one kind, each by its `refId`."""
    names, plural = list(ids), f"{kind}es" if kind == "class" else f"{kind}s"
    safe = map(escape, names) if _SPECIAL.search("".join(names)) else names
    return tag(plural, "".join([f'<{kind} refId="{name}"/>' for name in safe]))


@lru_cache(1024)
def numbers(mask: int, base: int) -> str:
    """Write a bit set as ranges such as `1-3,5`, in which bit 0 is `base`."""
    return ",".join(bounds(Bounds(first + base, stop - 1 + base)) for first, stop in bits.runs(mask))


def bounds(value: Bounds) -> str:
    """Write a range as `3`, `1-5` or `2-`."""
    return str(value).replace("..", "-")
