"""clingo's and clingcon's integers wrap at 32 bits, without a word, so a larger number is refused."""

from utp.plugin import ModelError, failure
from utp.plugin.compiling import Span

LARGEST = 2**31 - 1


def within_range(number: int, what: str, span: Span | None = None) -> None:
    """Refuse a number that clingo cannot hold."""
    if number > LARGEST:
        raise over_the_limit(f"{what} needs numbers up to {number:,},", span)


def over_the_limit(cause: str, span: Span | None = None) -> ModelError:
    """Make the error for a number that clingo cannot hold."""
    message = f"{cause} over clingo's limit of {LARGEST:,}"
    return failure("limit", message, span, "use smaller weights or longer slots, or `--backend cp`")
