"""Simulated annealing: from a problem to flat arrays, and from those to runs on every core."""
