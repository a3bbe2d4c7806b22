"""Compiles the search to machine code with LLVM, and lays out its memory. Nothing here knows of timetables."""
