"""The operators, for numba. They work on the search back end's `World`, which keeps the cost."""
