"""Grounds a program with only the rules that its facts can reach. The rest would take longer than a small block."""

import re
from functools import cache
from typing import Any, NamedTuple

import clingo
from clingo import ast

from utp_asp.program import INSTANCE

_NAME = re.compile(r"[a-z]\w*")


class _Statement(NamedTuple):
    """A statement of the encoding, with the predicates that it may derive, and those that it is idle without."""

    tree: ast.AST
    derives: frozenset[str]
    needs: frozenset[str]


def ground(control: clingo.Control, text: str, layer: str) -> Any:
    """Ground a program, and return clingcon's theory if the layer has one."""
    encoding, instance = text.split(INSTANCE)
    theory = _theory() if layer == "casp" else None
    if theory:
        theory.register(control)
    with ast.ProgramBuilder(control) as builder:
        for tree in _reached(encoding, layer, frozenset(_NAME.findall(instance))):
            builder.add(tree)
    control.add(instance)
    control.ground()
    if theory:
        theory.prepare(control)
    return theory


def _theory() -> Any:
    from clingcon import ClingconTheory

    return ClingconTheory()


@cache
def _reached(encoding: str, layer: str, given: frozenset[str]) -> list[ast.AST]:
    statements, known = _statements(encoding, layer), set(given)
    while fresh := {name for each in statements if each.needs <= known for name in each.derives} - known:
        known |= fresh
    return [each.tree for each in statements if each.needs <= known]


@cache
def _statements(encoding: str, layer: str) -> list[_Statement]:
    """The encoding, parsed and with clingcon's rewriting, which is slow and which facts do not need."""
    trees, theory = list[ast.AST](), _theory() if layer == "casp" else None
    ast.parse_string(encoding, (lambda tree: theory.rewrite_ast(tree, trees.append)) if theory else trees.append)
    return [
        _Statement(
            tree,
            frozenset(_NAME.findall(str(tree.head)) if tree.ast_type == ast.ASTType.Rule else ()),
            frozenset(_NAME.findall(str(each))[0] for each in getattr(tree, "body", ()) if _is_positive_atom(each)),
        )
        for tree in trees
        if tree.ast_type not in (ast.ASTType.Comment, ast.ASTType.Defined)
    ]


def _is_positive_atom(element: ast.AST) -> bool:
    positive = element.ast_type == ast.ASTType.Literal and element.sign == ast.Sign.NoSign
    return positive and element.atom.ast_type == ast.ASTType.SymbolicAtom
