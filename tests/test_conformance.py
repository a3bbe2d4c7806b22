"""Every back end against brute force with the checker, on tiny random models."""

import runpy
from contextlib import ExitStack, closing

import pytest

from conftest import ROOT, SEEDS
from utp.conformance import CASES, verify
from utp.solving.backend import backend_names, find_backend


@pytest.fixture(scope="module")
def backends():
    """Made once, as some keep a process."""
    with ExitStack() as stack:
        installed = [stack.enter_context(closing(find_backend(name))) for name in backend_names()]
        piecemeal = find_backend("cp")
        piecemeal.block, piecemeal.whole = 1, 0  # so that even these models are cut into blocks
        example = runpy.run_path(str(ROOT / "examples" / "backtrack" / "utp_backtrack.py"))["Backtrack"]()
        yield [*installed, piecemeal, example, "auto"]


@pytest.mark.parametrize("case", CASES)
def test_conformance(case, backends):
    for seed in SEEDS:
        verify(case, *backends, seed=seed)
