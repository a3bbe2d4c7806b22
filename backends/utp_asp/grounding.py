"""Grounds a program with only the rules that can matter to it. The rest would take longer than a small block."""

import re
from functools import cache
from typing import Any, NamedTuple

import clingo
from clingo import ast

from utp_asp.program import INSTANCE

_NAME = re.compile(r"[a-z]\w*")


class _Statement(NamedTuple):
    """A statement of the encoding, and the names of the predicates in it."""

    tree: ast.AST
    names: frozenset[str]
    derives: frozenset[str]
    needs: frozenset[str]  # it is idle unless all of these can hold
    defines: str | None  # if it does no more than derive an atom


def ground(control: clingo.Control, text: str, layer: str) -> Any:
    """Ground a program, and return clingcon's theory if the layer has one."""
    encoding, instance = text.split(INSTANCE)
    theory = _theory() if layer == "casp" else None
    if theory:
        theory.register(control)
    with ast.ProgramBuilder(control) as builder:
        for tree in _relevant(encoding, layer, frozenset(_NAME.findall(instance))):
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
def _relevant(encoding: str, layer: str, given: frozenset[str]) -> list[ast.AST]:
    """The statements that the predicates of an instance can set off, less those that define what nothing reads."""
    statements, known, read = _statements(encoding, layer), set(given), {None, *given}
    while fresh := {name for each in statements if each.needs <= known for name in each.derives} - known:
        known |= fresh
    statements = [each for each in statements if each.needs <= known]
    while more := {name for each in statements if each.defines in read for name in each.names} - read:
        read |= more
    return [each.tree for each in statements if each.defines in read]


@cache
def _statements(encoding: str, layer: str) -> list[_Statement]:
    """The encoding, parsed and with clingcon's rewriting, which is slow and which facts do not need."""
    trees, theory = list[ast.AST](), _theory() if layer == "casp" else None
    ast.parse_string(encoding, (lambda tree: theory.rewrite_ast(tree, trees.append)) if theory else trees.append)
    return [_described(tree) for tree in trees if tree.ast_type not in (ast.ASTType.Comment, ast.ASTType.Defined)]


def _described(tree: ast.AST) -> _Statement:
    head = tree.head if tree.ast_type == ast.ASTType.Rule else None
    derives = _NAME.findall(str(head)) if head else []
    needs = (_NAME.findall(str(each))[0] for each in getattr(tree, "body", ()) if _is_positive_atom(each))
    defines = derives[0] if head and _is_positive_atom(head) else None
    return _Statement(tree, frozenset(_NAME.findall(str(tree))), frozenset(derives), frozenset(needs), defines)


def _is_positive_atom(element: ast.AST) -> bool:
    positive = element.ast_type == ast.ASTType.Literal and element.sign == ast.Sign.NoSign
    return positive and element.atom.ast_type == ast.ASTType.SymbolicAtom
