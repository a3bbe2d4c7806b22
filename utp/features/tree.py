"""The feature tree and its constraints, read from `model.toml`, and what can be asked of a configuration."""

import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from utp.diagnostics import did_you_mean, failure, listing

# These only narrow an instance, so having one never keeps it out of a class of problems.
_NARROWING = {"full-period", "single-week", "no-overlap", "same-duration", "modular", "all-exclusive"}
_NARROWING |= {"teaching.session-overlap", "attending.session-overlap"}


class Clause(NamedTuple):
    """A constraint on features: if all of `when` hold, so does one of `then`."""

    when: tuple[str, ...]
    then: tuple[str, ...]
    why: str

    def broken(self, known: Mapping[str, bool]) -> bool:
        """Say whether the features that are decided already violate it."""
        return all(known.get(name) is True for name in self.when) and all(
            known.get(name) is False for name in self.then
        )


@cache
def data() -> dict[str, Any]:
    """Load `model.toml`, once."""
    return tomllib.loads(Path(__file__).with_name("model.toml").read_text(encoding="utf-8"))


@cache
def branches() -> dict[str, list[str]]:
    """Map each branch of the tree to its leaves."""
    return {
        name: [leaf for key in own if key != "mandatory" for leaf in own[key]]
        for name, own in data()["branches"].items()
    }


def names() -> list[str]:
    """List every feature: each branch, and then its leaves."""
    return [name for branch, leaves in branches().items() for name in (branch, *leaves)]


@cache
def clauses() -> tuple[Clause, ...]:
    """List what a valid configuration must meet: the tree's own structure, and the constraints across it."""

    def of_branch(name: str, own: Mapping[str, Any]) -> Iterator[Clause]:
        if own.get("mandatory"):
            yield Clause((), (name,), f"every instance has `{name}`")
        yield from (Clause((leaf,), (name,), f"`{leaf}` is a kind of `{name}`") for leaf in branches()[name])
        for key, words in (("some", "at least one"), ("one", "exactly one")):
            if group := tuple(own.get(key, ())):
                why = f"`{name}` has {words} of {listing(group)}"
                yield Clause((name,), group, why)
                yield from (Clause((a, b), (), why) for a in group for b in group if a < b and key == "one")

    across = (
        Clause(tuple(each.get("when", ())), tuple(each.get("then", ())), each["why"]) for each in data()["constraints"]
    )
    return (*(clause for name, own in data()["branches"].items() for clause in of_branch(name, own)), *across)


def faults(configuration: Collection[str]) -> list[str]:
    """List the reasons why a configuration is not valid: none if it is."""
    known = {name: name in configuration for name in names()}
    return list(dict.fromkeys(clause.why for clause in clauses() if clause.broken(known)))


def completed(require: Iterable[str], forbid: Iterable[str], liked: Collection[str]) -> set[str]:
    """Find a valid configuration, with the liked features where there is a choice.

    Raises ModelError if there is none.
    """
    asked = [(name, on) for own, on in ((require, True), (forbid, False)) for each in own for name in _meant(each)]
    for name in (name for name, on in asked if on and (name, False) in asked):
        raise failure("features", f"`{name}` is both required and forbidden")
    if (found := _search(dict(asked), liked, clauses())) is not None:
        return found
    core, rules = dict(asked), list(clauses())
    for name in list(core):
        core = rest if _search(rest := {n: on for n, on in core.items() if n != name}, liked, rules) is None else core
    for clause in list(rules):
        rules = fewer if _search(core, liked, fewer := [each for each in rules if each != clause]) is None else rules
    wishes = listing((f"{'has' if on else 'lacks'} `{name}`" for name, on in core.items()), most=len(core))
    raise failure("features", f"no instance {wishes}", hint="; ".join(dict.fromkeys(each.why for each in rules)))


def _meant(name: str) -> list[str]:
    """A bare `session-overlap` is both of them."""
    if not (found := [each for each in names() if name in (each, each.rpartition(".")[2])]):
        raise failure("features", f"no feature is named `{name}`", hint=did_you_mean(name, names()))
    return found


def _search(known: dict[str, bool], liked: Collection[str], rules: Iterable[Clause]) -> set[str] | None:
    """It decides only what a clause that is not yet met leaves open, so a contradiction is found at once."""
    full = {name: known.get(name, name in liked) for name in names()}
    clause = next((each for each in rules if each.broken(full)), None)
    if clause is None:
        return {name for name, on in full.items() if on}
    for name in (name for name in (*clause.then, *clause.when) if name not in known):
        if (found := _search({**known, name: not full[name]}, liked, rules)) is not None:
            return found
        known = {**known, name: full[name]}
    return None


def obstacles(configuration: Collection[str], table: str) -> dict[str, list[str]]:
    """List for each column of a table, "problems" or "schemas", what keeps it from covering the configuration."""
    leaves = [leaf for own in branches().values() for leaf in own if leaf in configuration and leaf not in _NARROWING]
    return {
        name: [leaf for leaf in leaves if leaf not in column["has"]]
        + [f"not {leaf}" for leaf in column.get("needs", ()) if leaf not in configuration]
        for name, column in data()[table].items()
    }
