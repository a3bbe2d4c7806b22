"""Every back end against brute force with the checker, on tiny random models."""

import runpy
from contextlib import ExitStack, closing

import pytest

from conftest import ROOT, SEEDS
from utp.conformance import CASES, verify
from utp.solving.backend import backend_names, find_backend
from utp_evolve.settings import METHODS


@pytest.fixture(scope="module")
def backends():
    """Those that state each primitive in their own way, and the rest. They are made once, as some keep a process."""
    with ExitStack() as stack:
        installed = [stack.enter_context(closing(find_backend(name))) for name in backend_names()]
        piecemeal = find_backend("cp")
        piecemeal.block, piecemeal.whole = 1, 0  # so that even these models are cut into blocks
        example = runpy.run_path(str(ROOT / "examples" / "backtrack" / "utp_backtrack.py"))["Backtrack"]()
        methods = [find_backend("evolve", method=each, generations="2", population="4") for each in METHODS]
        methods.append(find_backend("evolve", method="ga", generations="2", population="3", local_search="true"))
        installed = [each for each in installed if type(each) is not type(methods[0])]
        yield installed, [*methods, piecemeal, example, "auto"]


# Each predicate has four cases. Two that are opposite in both ways, hard or soft and guarded or not, stand for them.
NEWER = [case for case in CASES if case.startswith(("optional-", "alternatives-", "margins-"))]
DURING = [case for case in CASES if case.startswith("during-")]
HALF = [case for number, case in enumerate(CASES) if number % 8 in (0, 3, 5, 6) and case not in NEWER + DURING]
HALF += NEWER[::-45] + DURING[-40::-150]


@pytest.mark.parametrize("case", CASES if len(SEEDS) > 1 else HALF)
def test_conformance(case, backends):
    own, others = backends
    if len(SEEDS) == 1:  # they rest on the same code as `own`, so they take turns
        others = [others[HALF.index(case) % len(others)]]
        # asp and casp share their rules for every primitive, and differ only in how they state time.
        own = [each for each in own if getattr(each, "layer", None) != ("asp", "casp")[HALF.index(case) // 3 % 2]]
    for seed in SEEDS:
        verify(case, *own, *others, seed=seed)
