"""`python -m utp.conformance NAME [SEEDS]` runs the suite on an installed back end."""

import sys
from argparse import ArgumentParser
from contextlib import closing

from utp.conformance import CASES, verify
from utp.diagnostics import ModelError
from utp.solving.backend import find_backend

parser = ArgumentParser(prog="python -m utp.conformance", description="Compares a back end with brute force.")
parser.add_argument("backend", metavar="NAME")
parser.add_argument("seeds", metavar="SEEDS", type=int, nargs="?", default=1, help="how many (default: 1)")
options, failures = parser.parse_args(), 0
try:
    backend = find_backend(options.backend)
except ModelError as error:
    parser.exit(2, f"{error}\n")
with closing(backend):
    for seed in range(options.seeds):
        for case in CASES:
            try:
                verify(case, backend, seed=seed)
            except AssertionError as error:
                failures += 1
                print(f"{error}\n", flush=True)
print(f"{options.seeds * len(CASES) - failures} passed, {failures} failed")
sys.exit(bool(failures))
