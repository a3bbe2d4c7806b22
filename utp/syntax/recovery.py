"""Runs the parser's table ahead of it, so that it is fed only tokens that parse.

No keyword is reserved: where both readings fit, a few tokens of lookahead decide. After an error this
goes back to the start of the statement, puts a BAD token in its place, and goes on with the next one.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from lark import Token
from lark.parsers.lalr_analysis import Shift

from utp import limits
from utp.diagnostics import Log, ModelError, Source, Span
from utp.syntax.mistakes import describe

END = "$END"
_LOOKAHEAD = 5
_MOST_ERRORS = 200
_DEPTH = {"LBRACE": 1, "LPAR": 1, "RBRACE": -1, "RPAR": -1}

# A stack of states that is never changed, so that going back costs nothing: (top, rest).
Stack = tuple[int, Any]


class Automaton:
    """The parser's LALR table, run on kinds of token alone and with no tree."""

    def __init__(self, states: Mapping[int, Mapping[str, Any]], start: int, end: int, spellings: dict[str, str]):
        self.states, self.start, self.end, self.spellings = states, start, end, spellings
        self.keywords = frozenset(name for name, text in spellings.items() if text.isalpha())

    def reduce(self, stack: Stack, kind: str) -> Stack | None:
        """Return the stack from which a token of this kind is shifted; None if it cannot be."""
        states = self.states
        while entry := states[stack[0]].get(kind):
            action, rule = entry
            if action is Shift:
                return stack
            for _ in rule.expansion:
                stack = stack[1]
            stack = (states[stack[0]][rule.origin.name][1], stack)
            if kind == END and stack[0] == self.end:
                return stack
        return None

    def step(self, stack: Stack, kind: str) -> Stack | None:
        """Return the stack after a token of this kind, or None if it does not fit."""
        ready = self.reduce(stack, kind)
        return ready if ready is None or kind == END else (self.states[ready[0]][kind][1], ready)

    def between_statements(self, stack: Stack) -> bool:
        """Say whether a statement may begin here."""
        entry = self.states[stack[0]].get("BAD")
        return entry is not None and entry[0] is Shift

    def expected(self, stack: Stack) -> list[str]:
        """List the kinds of token that may come next."""
        terminals = (kind for kind in self.states[stack[0]] if kind.isupper() and kind not in ("BAD", "LEAD"))
        return [kind for kind in terminals if self.reduce(stack, kind)]


def parsable_tokens(tokens: list[Token], automaton: Automaton, source: Source, log: Log) -> list[Token]:
    """Decide which keywords are names, and replace each broken statement by a BAD token, logging its error."""
    last = tokens[-1] if tokens else Token(END, "", 0, 1, 1)
    end = Token(END, "", line=last.line, column=(last.column or 1) + len(last))
    depth = 0
    for token in tokens:
        if token.type in _DEPTH:
            depth = max(0, depth + _DEPTH[token.type])
            limits.enforce_nesting(depth, Span(source, token.line or 0, token.column or 0))
    return _ErrorRecovery([*tokens, end], automaton, source, log).run()


def parsable_prefix(tokens: list[Token], automaton: Automaton) -> tuple[list[Token], list[str]]:
    """Return the tokens that parse at the beginning of a file, and the kinds that may follow them."""
    recovery = _ErrorRecovery([*tokens, Token(END, "", line=0, column=0)], automaton, Source(""), Log())
    with suppress(ModelError):
        recovery.run(until=len(tokens))
    return recovery.kept, automaton.expected(recovery.stack)


class _ErrorRecovery:
    def __init__(self, tokens: list[Token], automaton: Automaton, source: Source, log: Log) -> None:
        self.tokens, self.automaton, self.source, self.log = tokens, automaton, source, log
        self.kept: list[Token] = []
        self.stack: Stack = (automaton.start, None)
        self.at = 0
        # Where the current statement began: the stack, the token, and how many tokens had been kept.
        self.mark: tuple[Stack, int, int] = (self.stack, 0, 0)
        self.errors = 0
        # The only names that another name may follow in a window, as in `d morning`. Elsewhere a comma is missing.
        heads = (tokens[at : at + 4] for at, token in enumerate(tokens[:-4]) if token.type == "FOR")
        self.leads = {"next", *(str(name) for _, name, _, kind in heads if kind.type in ("DAY", "WEEK"))}

    def run(self, until: int = -1) -> list[Token]:
        """Go through the tokens up to `until`, or to the end, and return those that are kept."""
        automaton, tokens = self.automaton, self.tokens
        while self.at != until:
            token = tokens[self.at]
            kind = self._reading() if token.type in automaton.keywords else token.type
            kind = self._or_lead(kind) if token.value in self.leads else kind
            ready = None if kind == "BAD" else automaton.reduce(self.stack, kind)
            if ready is None:
                self._recover()
            elif kind == END:
                break
            else:
                if kind != "RBRACE" and automaton.between_statements(ready):
                    self.mark = ready, self.at, len(self.kept)
                self.stack = (automaton.states[ready[0]][kind][1], ready)
                self.kept.append(token if kind == token.type else token.update(kind))
                self.at += 1
        return self.kept

    def _reading(self) -> str:
        kind, row = self.tokens[self.at].type, self.automaton.states[self.stack[0]]
        if "NAME" not in row or kind not in row:
            return "NAME" if "NAME" in row else kind
        if (
            kind == "NOT"
            and self.kept[-1].type in ("OF", "INCLUDING")
            and self.tokens[self.at + 1].type in ("SHARED", "OVERSIZE")
        ):
            return "NAME"  # a room of that name, and its refinement
        if kind == "DURING" and self.tokens[self.at + 1].type in ("IN", "RANKS", "AND", "OR"):
            return "NAME"  # or `each room during in {a, b}` would have a window that begins with the name `in`
        as_keyword = self._reach(self.stack, self.at, kind, _LOOKAHEAD)
        if as_keyword == _LOOKAHEAD:
            return kind
        as_name = self._reach(self.stack, self.at, "NAME", _LOOKAHEAD)
        return "NAME" if as_name > as_keyword else kind

    def _or_lead(self, kind: str) -> str:
        usual, as_lead = (self._reach(self.stack, self.at, each, _LOOKAHEAD) for each in (kind, "LEAD"))
        return "LEAD" if as_lead > usual else kind

    def _reach(self, stack: Stack, at: int, kind: str, most: int) -> int:
        """How many tokens, up to `most`, parse from here on if this one is read as `kind`."""
        after = None if kind == "BAD" else self.automaton.step(stack, kind)
        if after is None:
            return 0
        if most == 1 or kind == END:
            return most
        following = self.tokens[at + 1].type
        best = self._reach(after, at + 1, following, most - 1)
        if best < most - 1 and following in self.automaton.keywords:
            best = max(best, self._reach(after, at + 1, "NAME", most - 1))
        if best < most - 1 and self.tokens[at + 1].value in self.leads:
            best = max(best, self._reach(after, at + 1, "LEAD", most - 1))
        return 1 + best

    def _recover(self) -> None:
        automaton, token = self.automaton, self.tokens[self.at]
        complete = automaton.reduce(self.stack, "BAD")
        if complete and self._close_blocks():
            return
        if complete and (self._begins_line(self.at) or self.kept[-1].type in ("LBRACE", "RBRACE")):
            self.mark = complete, self.at, len(self.kept)
        stack, first, kept = self.mark
        openers = [automaton.spellings[k] for k in automaton.expected(stack) if k in automaton.keywords]
        expected = [automaton.spellings.get(kind, kind) for kind in automaton.expected(self.stack)]
        self._report(*describe(self.tokens, first, self.at, expected, openers, self.leads))
        self.stack = automaton.step(stack, "BAD") or stack
        self.at = self._next_statement(self.stack, first)
        del self.kept[kept:]
        skipped = " ".join(self.tokens[first : self.at]) or token.value
        self.kept.append(bad := Token.new_borrow_pos("BAD", skipped, self.tokens[first]))
        last = self.tokens[max(first, self.at - 1)]
        bad.end_line, bad.end_column = last.end_line, last.end_column
        self._close_blocks(quietly=True)

    def _report(self, token: Token, message: str, hint: str | None) -> None:
        span = Span(self.source, token.line or 1, token.column or 1, len(token))
        self.log.error("syntax", message, span, hint)
        self.errors += 1
        if self.errors >= _MOST_ERRORS:
            self.log.error("syntax", f"stopping after {_MOST_ERRORS} syntax errors", span)
            self.log.raise_errors()

    def _close_blocks(self, quietly: bool = False) -> bool:
        """Adds the `}` that the next token lacks, if it begins a statement of an outer block."""
        token, stack, count = self.tokens[self.at], self.stack, 0
        while not self._opens(stack, self.at):
            closed = self.automaton.step(stack, "RBRACE")
            if closed is None or not self.automaton.reduce(closed, "BAD"):
                return False
            stack, count = closed, count + 1
        if count and not quietly:
            before = "the end of the file" if token.type == END else f"this `{token}`"
            self._report(token, f"a `}}` is missing before {before}", "a block above is not closed")
        self.kept += [Token.new_borrow_pos("RBRACE", "}", token)] * count
        self.stack = stack
        return count > 0

    def _opens(self, stack: Stack, at: int) -> bool:
        """Whether a statement, or the end of this block or of the file, may be here."""
        kind = self.tokens[at].type
        if kind in (END, "RBRACE"):
            return self.automaton.reduce(stack, kind) is not None
        ready = self.automaton.reduce(stack, kind) if kind in self.automaton.keywords else None
        return bool(ready and self.automaton.between_statements(ready) and self._reach(stack, at, kind, 2) == 2)

    def _begins_line(self, at: int) -> bool:
        return at == 0 or self.tokens[at - 1].line != self.tokens[at].line

    def _next_statement(self, stack: Stack, first: int) -> int:
        """Skips a broken statement. Its brackets may be what is broken, so its indentation is heeded too."""
        tokens, depth = self.tokens, 0
        in_block = self.automaton.reduce(stack, "RBRACE") is not None
        line_start = next(at for at in range(first, -1, -1) if self._begins_line(at))
        indent = tokens[line_start].column or 0
        for at in range(first, len(tokens) - 1):
            token, column = tokens[at], tokens[at].column or 0
            if at > first:
                level = self._begins_line(at) and column <= indent
                if token.type == "RBRACE":
                    if in_block and (depth == 0 or (level and column < indent)):
                        return at
                elif level and (column < indent or (depth == 0 and token.type == "NAME")):
                    return at
                else:
                    beyond = depth == 0 and at >= self.at and (in_block or self._begins_line(at))
                    if (level or beyond) and self._opens(stack, at):
                        return at
            depth = max(0, depth + (token.type == "LBRACE") - (token.type == "RBRACE"))
        return len(tokens) - 1
