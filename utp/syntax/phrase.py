"""Checks a piece of the language that came from a cell or from Python, before it goes into a model's text."""

from functools import lru_cache

from utp.diagnostics import Log, Source, failure
from utp.syntax.parser import parse


@lru_cache(1024)
def phrase(written: str) -> str:
    """Return the text if it is one value of the language, and nothing more. Raises ModelError, with no place."""
    log = Log()
    first, *others = parse(Source("", f"let value = {{{written}}}"), log)
    if not (log.failed or others or "#" in written) and first.children[1].kind == "set" and first.children[1].children:
        return f"{{{written}}}" if first.children[1].children[1:] else written
    wanted = "a value of the language, such as `90min` or `wed 14:00..19:00`"
    raise failure("value", f"expected {wanted}, found {written!r:.60}")


@lru_cache(1024)
def forms_phrase(written: str) -> str:
    """Return the text if it may follow `sessions`, and is nothing more. Raises ModelError, with no place."""
    log = Log()
    first, *others = parse(Source("", f"event e {{ sessions {written} }}"), log)
    if not (log.failed or others or "#" in written or first.children[2:]):
        return written
    wanted = "forms, such as `3 of 50min on {mon, wed, fri} or 2 of 75min on {tue, thu}`"
    raise failure("value", f"expected {wanted}, found {written!r:.60}")
