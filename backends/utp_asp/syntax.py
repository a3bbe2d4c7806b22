"""Writes facts and strings in clingo's syntax."""

from utp.plugin.compiling import printable


def fact(name: str, *arguments: int | str) -> str:
    """Write one fact."""
    return f"{name}({','.join(map(str, arguments))})."


def quoted(text: str) -> str:
    """Write text as a string term."""
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'
