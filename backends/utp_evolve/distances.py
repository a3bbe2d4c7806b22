"""How like the others each timetable is. A row of `places` has a number for each chain's start and room."""

import numpy as np

from utp_evolve.population import Numbers


def events(cells: Numbers, places: Numbers, other: int) -> Numbers:
    """Count the chains that are in the same place as in that row."""
    same: Numbers = (places == places[other]).sum(axis=1)
    return same


def pairs(cells: Numbers, places: Numbers, other: int) -> Numbers:
    """Count the pairs of chains that start together, both here and in that row."""
    keys = np.sort(cells * (cells.max() + 1) + cells[other], axis=1)
    steps = np.arange(keys.shape[1])
    firsts = np.maximum.accumulate(np.where(np.diff(keys, prepend=-1) != 0, steps, 0), axis=1)
    together: Numbers = (steps - firsts).sum(axis=1)
    return together


def coverage(places: Numbers) -> Numbers:
    """Count how often each timetable's places occur in the whole population."""
    tuples = places + np.arange(places.shape[1]) * (places.max() + 1)
    _, inverse, counts = np.unique(tuples, return_inverse=True, return_counts=True)
    often: Numbers = counts[inverse.reshape(places.shape)].sum(axis=1)
    return often
