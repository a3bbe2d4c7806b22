"""Finds constraints that cannot hold together, for `explain`, `solve` and `--relax`."""
