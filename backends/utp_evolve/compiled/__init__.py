"""The operators, for numba. They change a state of the search engine, which keeps the cost."""
