"""Parses text into a tree. Statements that do not parse are reported, and stand in the tree as `broken` nodes."""

from functools import cache
from typing import Any

from lark import Lark, Token, Tree
from lark.lexer import PatternStr

from utp.diagnostics import Log, Source, Span
from utp.syntax import tables
from utp.syntax.nodes import Node
from utp.syntax.recovery import END, Automaton, parsable_prefix, parsable_tokens

_VALUES = frozenset({"NAME", "STRING", "LABEL", "DATE", "CLOCK", "LENGTH", "NUMBER", "BAD", "LEAD"})


@cache
def _lark() -> tuple[Lark, Automaton]:
    lark = tables.parser()
    table = lark.parse_interactive("").parser_state.parse_conf
    spellings = {t.name: t.pattern.value for t in lark.terminals if isinstance(t.pattern, PatternStr)}
    return lark, Automaton(table.states, table.start_state, table.end_state, spellings)


def lex(text: str) -> list[Token]:
    """Split text into tokens. A character that begins none becomes a BAD token."""
    thread: Any = _lark()[0].parse_interactive(text).lexer_thread  # `Lark.lex` builds a lexer at every call
    return list(thread.lex(None))


def is_keyword(token: Token) -> bool:
    """Say whether a token is spelt as a keyword, even if it stands for a name."""
    return token.type in _lark()[1].keywords


def parse_tree(source: Source, log: Log) -> Tree[Token]:
    """Parse a file into Lark's tree, with every token as it was read: a keyword that stands for a name is a NAME."""
    lark, automaton = _lark()
    parser = lark.parse_interactive("")
    for token in parsable_tokens(lex(source.text), automaton, source, log):
        parser.feed_token(token)
    tree: Tree[Token] = parser.feed_token(Token(END, ""))
    return tree


def parse(source: Source, log: Log) -> tuple[Node, ...]:
    """Parse a file into its statements, and log any syntax errors."""
    return tuple(_node(statement, source)[0] for statement in parse_tree(source, log).children)


def unfinished(text: str) -> tuple[list[Token], list[str]]:
    """Read the beginning of a file. Return its tokens and what may come next: kinds of token, keywords and signs."""
    automaton = _lark()[1]
    kept, expected = parsable_prefix(lex(text), automaton)
    return kept, [automaton.spellings.get(kind, kind) for kind in expected]


def _node(tree: Tree[Token] | Token, source: Source) -> tuple[Node, Token]:
    """The node, without keywords and punctuation among its children, and its last token."""
    if isinstance(tree, Token):
        return Node(
            tree.type, tree.value, Span(source, tree.line or 0, tree.column or 0, len(tree)), (), _end(tree)
        ), tree
    children = []
    for child in tree.children:
        if isinstance(child, Token) and child.type not in _VALUES:
            last = child
        else:
            node, last = _node(child, source)
            children.append(node)
    head = tree.children[0]
    if isinstance(head, Token):
        text, line, column = head.value, head.line or 0, head.column or 0
    else:
        text, line, column = children[0].text, children[0].span.line, children[0].span.column
    length = (last.column or 0) + len(last) - column if last.line == line else len(text)
    return Node(str(tree.data), text, Span(source, line, column, length), tuple(children), _end(last)), last


def _end(token: Token) -> tuple[int, int]:
    return token.end_line or 0, token.end_column or 0
