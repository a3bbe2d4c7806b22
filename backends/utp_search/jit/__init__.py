"""Compiles the search with numba, and lays out the memory that it works on. Nothing here knows of timetables."""
