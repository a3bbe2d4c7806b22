"""The format's names for predicates."""

_AS_IN_THE_CATALOG = """
    allowed_slots forbidden_slots allowed_grids assign_start
    allowed_rooms forbidden_rooms required_rooms assign_rooms same_rooms different_rooms adjacent_rooms
    allowed_teachers forbidden_teachers required_teachers assign_teachers same_teachers different_teachers
    same_start same_daily_start same_weekly_start same_day same_weekday same_week
    different_starts different_daily_start different_weekly_start different_day different_weekday different_week
    no_overlap pairwise_no_overlap sequenced periodic
"""
SHARED = frozenset(_AS_IN_THE_CATALOG.split())
_OTHERS = {
    "allowed_period": "allowed_slots",
    "forbidden_period": "forbidden_slots",
    "connected_room": "adjacent_rooms",
    "same_weekly_day": "same_weekday",
    "different_weekly_day": "different_weekday",
    "disjunct": "pairwise_no_overlap",
    "disjunctive_group": "no_overlap",
    "disjunctive_room": "no_overlap",
    "disjunctive_teacher": "no_overlap",
    "compactness": "separation",
    # Which predicate these are depends on their parameters.
    **{name: name for name in ("gap", "workload", "weekly", "at_most_daily", "at_most_weekly")},
}
_REPEATING_THE_CORE = """
    teacher_service implicite_sequenced_sessions part_schedule allocation_group size_room_domain
    domain_class_group domain_class_room domain_session_teacher session_no_overlap_two_day
"""


def key_of(name: str) -> str:
    """Reduce a name to a key that is the same for camelCase and snake_case, singular and plural, `slot` and `start`."""
    return name.strip().lower().replace("_", "").replace("start", "slot").removesuffix("s")


MEANINGS = {key_of(name): meaning for name, meaning in ({name: name for name in SHARED} | _OTHERS).items()}
CORE = frozenset(map(key_of, _REPEATING_THE_CORE.split()))
