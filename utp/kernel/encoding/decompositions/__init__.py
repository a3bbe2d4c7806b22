"""The standard decomposition of each primitive, in a module named after it.

A module has two functions. `encode(primitive, statement)` states it in linear constraints, and
`size(primitive, estimate)` says about how many of those there will be.
"""
