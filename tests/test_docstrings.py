"""Every module, and every public class, function, method and property, says what it is for."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parent.parent
FOLDERS = ("utp", "grammar/utp_grammar", "backends", "benchmarks")

Definition = ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef
Classes = dict[str, list[ast.ClassDef]]


def definitions(parent: ast.AST) -> Iterator[Definition]:
    """Yield what a module or class defines, also under an `if` or a `try`, but not what is local to a function."""
    for node in ast.iter_child_nodes(parent):
        if isinstance(node, Definition):
            yield node
        else:
            yield from definitions(node)


def inherits_docstring(owner: ast.ClassDef, method: str, classes: Classes) -> bool:
    """Say whether one of our own base classes of `owner` documents the method. Bases are found by name."""
    names = (ast.unparse(base).partition("[")[0].rpartition(".")[2] for base in owner.bases)
    return any(
        any(each.name == method and ast.get_docstring(each) for each in definitions(base))
        or inherits_docstring(base, method, classes)
        for name in names
        for base in classes.get(name, ())
        if base is not owner
    )


def undocumented(parent: ast.Module | ast.ClassDef, classes: Classes) -> Iterator[Definition]:
    """Yield the public definitions that lack a docstring. Overloads and setters share that of their name."""
    documented = {node.name for node in definitions(parent) if ast.get_docstring(node)}
    for node in definitions(parent):
        inherited = isinstance(parent, ast.ClassDef) and inherits_docstring(parent, node.name, classes)
        if not (node.name.startswith("_") or node.name in documented or inherited):
            yield node
        if isinstance(node, ast.ClassDef):
            yield from undocumented(node, classes)


def test_everything_public_has_a_docstring():
    paths = sorted(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))
    modules = {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8")) for path in paths}
    classes: Classes = defaultdict(list)
    for node in (node for module in modules.values() for node in definitions(module)):
        if isinstance(node, ast.ClassDef):
            classes[node.name].append(node)
    missing = []
    for path, module in modules.items():
        if not ast.get_docstring(module):
            missing.append(path)
        missing += [f"{path}:{node.lineno} {node.name}" for node in undocumented(module, classes)]
    assert not missing, "\n".join(["These have no docstring:", *missing])
