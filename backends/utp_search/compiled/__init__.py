"""The part of annealing that numba compiles. It allocates nothing, and reads and writes only a `World`."""
