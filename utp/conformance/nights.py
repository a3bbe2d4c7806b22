"""Tiny random models on the clock, with days that run past midnight, a moved day, and combined sets of rooms."""

from random import Random

from utp.conformance.tiny import braces, some

_HEAD = """horizon { weeks 2 days mon..tue from 06:00 slot 2h }
calendar { starts 2027-01-11 moved 2027-01-12 to 2027-01-23 }
room r1 @a  room r2 @b  room r3 @a @b"""
_ROOMS = ["@a and @b", "not @a", "@a and not @b or r2", "not (@a and @b)", "@b and (r1 or r3)"]
_WINDOWS = ["22:00..02:00", "00:00..06:00", "weeks odd", "weeks even tue", "2027-01-23", "2027-01-18..2027-01-24"]


def night_term(rng: Random) -> str:
    """Write a model of three sessions, with one hard rule and some preferences."""
    lines = [_HEAD]
    for number, sessions in enumerate((2, 1)):
        starts = f"{braces(some(rng, ['22:00', '00:00', '04:00'], 2, 2))} in {rng.choice(['odd', 'even'])}"
        part = f"sessions {sessions} of {rng.choice([2, 2, 4])}h starts {starts} rooms 1 of {rng.choice(_ROOMS)}"
        lines.append(f"event e{number} {{ {part} class k{number} }}")

    def call() -> str:
        query = rng.choice(["all", "all ranks odd", "all ranks even", f"each room {rng.choice(_ROOMS)}"])
        noun, values = rng.choice([("slots", _WINDOWS), ("slots", _WINDOWS), ("rooms", _ROOMS)])
        return f"{rng.choice(['allowed', 'forbidden'])}_{noun}({query}, {rng.choice(values)})"

    lines += [
        f"rule {call().replace('allowed', 'forbidden')}",
        *(f"prefer {call()} weight {weight}" for weight in (1, 2, 3)),
    ]
    return "\n".join([*lines, f"prefer {rng.choice(['same_day', 'different_day'])}(all)"])
