"""Runs `diff`, and words the changes that `repair` shows."""

from argparse import Namespace

from utp import api
from utp.cli.output import DONE, diagnostic_json, print_json, say, show
from utp.diagnostics import Log, listing, plural
from utp.model.differences import Change, differences
from utp.model.model import Model
from utp.model.timetable import Placement
from utp.times import phrases


def diff(options: Namespace) -> int:
    """List what differs between two timetables, for each teacher and group."""
    model, log = api.load(options.model), Log(forgiving=True)
    old, new = (api.read_timetable(model, path, log) for path in (options.old, options.new))
    model = api.with_groups(model, new)
    changes = differences(model, old, new)
    show(log.sorted())
    people = {kind: _by_person(changes, kind) for kind in ("teachers", "groups")}
    moved = sum(bool(change.before and change.after) for change in changes)
    if options.json:
        listed = {kind: {name: [c.session for c in own] for name, own in each.items()} for kind, each in people.items()}
        rows = [change_json(model, change) for change in changes]
        print_json({"moved": moved, "changes": rows, **listed, "diagnostics": list(map(diagnostic_json, log.sorted()))})
        return DONE
    blocks = [(f"{kind[:-1]} {name}", own) for kind, each in people.items() for name, own in each.items()]
    blocks.append(("no teacher or group", [change for change in changes if not change.teachers + change.groups]))
    for title, own in (block for block in blocks if block[1]):
        say(title)
        for change in own:
            say(f"  {change_text(model, change)}")
    added, gone = sum(not change.before for change in changes), sum(not change.after for change in changes)
    others = [f"{count} {verb}" for count, verb in ((added, "added"), (gone, "removed")) if count]
    say(", ".join([f"{plural(moved, 'session')} changed", *others]))
    return DONE


def _by_person(changes: list[Change], kind: str) -> dict[str, list[Change]]:
    found: dict[str, list[Change]] = {}
    for change in changes:
        for name in getattr(change, kind):
            found.setdefault(name, []).append(change)
    return dict(sorted(found.items()))


def change_json(model: Model, change: Change) -> dict[str, object]:
    """Describe one session's change for `--json`."""

    def side(each: Placement | None) -> dict[str, object] | None:
        if each is None:
            return None
        moment = (None,) * 3 if each.start is None else model.horizon.moment(each.start)
        found: dict[str, object] = {
            **dict(zip(("week", "day", "slot"), moment)),
            "rooms": each.rooms,
            "teachers": each.teachers,
        }
        return found if each.length is None else found | {"length": each.length}

    return {"session": change.session, "before": side(change.before), "after": side(change.after)}


def change_text(model: Model, change: Change) -> str:
    """Describe one session's change in a line."""
    was, now = (_words(model, each) for each in (change.before, change.after))
    if not (change.before and change.after):
        return f"{change.session}  {'added' if change.after else 'removed'}: {' '.join(filter(None, now or was))}"
    plain = ("no start", "no length", "no room", "no teacher")
    steps = [f"{a or none} -> {b or none}" for a, b, none in zip(was, now, plain) if a != b]
    if now[0] and was[0] == now[0]:
        steps.insert(0, now[0])
    return f"{change.session}  {'; '.join(steps)}"


def _words(model: Model, each: Placement | None) -> list[str]:
    if each is None:
        return []
    varies = each.length is not None or model.index.numbers["class"].get(each.klass) in model.index.varied
    sets = (("in", each.rooms), ("by", each.teachers))
    return [
        "" if each.start is None else phrases.moment(model.horizon, each.start),
        f"lasting {phrases.lengths(model.horizon, model.lengths_of(each))}" if varies else "",
        *(f"{word} {listing(sorted(names), most=len(names))}" if names else "" for word, names in sets),
    ]
