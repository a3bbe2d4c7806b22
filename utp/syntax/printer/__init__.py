"""Prints a model as `.utp` text that reads back as the same model, and looks as if a person wrote it."""

from utp.model.model import Model
from utp.syntax.printer.entities import courses, heading, placements, resources
from utp.syntax.printer.layout import Lets
from utp.syntax.printer.rules import rules
from utp.syntax.printer.words import Words


def print_model(model: Model) -> str:
    """Write a whole model, with a `let` for each long value that repeats."""
    words = Words(model)
    lets = Lets(words.taken())

    def body() -> list[str]:
        return [*resources(words, lets), *courses(words, lets), rules(words, lets), placements(words)]

    body()  # a first pass counts how often each value is written
    lets.choose()
    return "\n\n".join(filter(None, [*heading(model), lets.declarations(), *body()])) + "\n"
