"""The elements and attributes that are read. Any other is reported, for it may be a rule that would be lost."""

from utp.diagnostics import Log, did_you_mean
from utp.formats.xml_tree import Element

# By tag: its attributes and its children.
_SCHEMA = {
    "timetabling": (
        "name nrWeeks nrDaysPerWeek nrSlotsPerDay",
        "rooms teachers courses students rules constraints solution",
    ),
    "rooms": ("", "room"),
    "teachers": ("", "teacher"),
    "courses": ("", "course"),
    "students": ("", "student students"),
    "groups": ("", "group"),
    "classes": ("maxHeadCount", "class"),
    "room": ("id refId label capacity mandatory", ""),
    "teacher": ("id refId label nrSessions", ""),
    "student": ("id refId label", "courses"),
    "course": ("id refId label", "part"),
    "part": ("id label nrSessions", "classes allowedSlots allowedRooms allowedTeachers"),
    "class": ("id refId label parent maxHeadCount", "groups rooms teachers sessions"),
    "class/sessions": ("", ""),
    "group": ("id refId label headCount", "students classes"),
    "allowedSlots": ("sessionLength", "dailySlots days weeks"),
    "allowedRooms": ("sessionRooms", "room"),
    "allowedTeachers": ("sessionTeachers", "teacher"),
    "rules": ("", "rule"),
    "rule": ("id name label number", "selector sessions constraint"),
    "selector": ("generator filters", ""),
    "rule/sessions": ("groupBy sessionsMask sessionMask attributeName in notIn", "filter"),
    "filter": ("type attributeName in notIn", ""),
    "constraint": ("name type", "parameters parameter"),
    "constraints": ("", "constraint"),
    "constraints/constraint": ("name type rule arity", "parameters parameter emaps emap"),
    "emaps": ("", "emap"),
    "emap": ("type refId", ""),
    "parameters": ("", "parameter"),
    "parameter": ("name type", ""),
    "solution": ("", "groups classes sessions"),
    "sessions": ("", "session"),
    "session": ("class rank", "startingSlot rooms teachers"),
    "startingSlot": ("week day dailySlot", ""),
}
_KNOWN = {key: (frozenset(attributes.split()), frozenset(tags.split())) for key, (attributes, tags) in _SCHEMA.items()}
_NOTHING = (frozenset[str](), frozenset[str]())
_REFERENCE = {"refId"}  # most elements have just this, and need no closer look
_REFERRED = {key for key, (attributes, _) in _KNOWN.items() if attributes >= _REFERENCE}
_IN_RULES = ("rules", "rule", "selector", "filter", "constraint", "parameters", "constraints", "emaps", "emap")
_REMARKS = ("comment", "description", "documentation", "annotation", "note")  # prose, wherever it stands


def report_unknown(root: Element, log: Log) -> None:
    """Warn of each element and attribute that is not read. One that a rule may depend on is an error."""
    reported: set[tuple[str, str]] = set()

    def unknown(parent: Element, name: str, child: Element | None, known: frozenset[str], in_rule: bool) -> None:
        what = f"`<{name}>` in" if child else f"`{name}` on"
        span, hint = child.span if child else parent.place(name), did_you_mean(name, sorted(known))
        if in_rule and (child or hint) and (name not in _REMARKS or (child and child.children)):
            log.error("xml", f"{what} `<{parent.tag}>` is not known, and a rule may depend on it", span, hint)
        elif (parent.tag, name) not in reported:
            reported.add((parent.tag, name))
            log.warn("unread", f"{what} `<{parent.tag}>` is not read", span, hint)

    def walk(element: Element, parent: str) -> None:
        attributes, tags = _KNOWN.get(f"{parent}/{element.tag}") or _KNOWN.get(element.tag, _NOTHING)
        in_rule = parent == "rule" or element.tag in _IN_RULES
        if not attributes.issuperset(element.attributes):
            for name in element.attributes:
                if name not in attributes and ":" not in name and name != "xmlns":
                    unknown(element, name, None, attributes, in_rule)
        for child in element.children:
            if child.tag not in tags:
                unknown(element, child.tag, child, tags, in_rule)
            elif child.children or child.attributes.keys() != _REFERENCE or child.tag not in _REFERRED:
                walk(child, element.tag)

    walk(root, "")
