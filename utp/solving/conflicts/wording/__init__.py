"""Puts a conflict into words."""

from utp.kernel import primitives as k
from utp.model.model import Model
from utp.solving.conflicts.conflict import Conflict
from utp.solving.conflicts.narrowing import Core
from utp.solving.conflicts.wording.original import OriginalWriter
from utp.solving.conflicts.wording.writer import Writer


def worded(model: Model, core: Core, culprits: set[k.Origin], minimal: bool) -> Conflict:
    """Describe a core for the user, with a hint that begins with the culprits."""
    known = model.original and all(map(model.original.lesson, model.index.paths["class"]))
    return (OriginalWriter if known else Writer)(model, core).conflict(culprits, minimal)
