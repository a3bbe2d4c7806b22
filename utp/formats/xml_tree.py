"""Parses XML into elements that know their place. No entity is expanded and no DTD is fetched."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from utp import bits, limits
from utp.diagnostics import ModelError, Source, Span, did_you_mean, failure
from utp.model.entities import Bounds

# The text is already decoded, and with an outside DTD expat would drop unknown entities without a word.
_DECLARATION = re.compile(r"\A\s*(<\?xml\s.*?\?>)", re.DOTALL)
_OUTSIDE_DTD = re.compile(r"""<!DOCTYPE\s+[^\s>\[]+\s+((?:SYSTEM|PUBLIC)(?:\s+(?:"[^"]*"|'[^']*'))+)""")
_COUNTS = {"none": "0", "single": "1", "multiple": "1-"}
_SMALL = {str(number): Bounds(number, number) for number in range(100)}  # as nearly all ranges are


@dataclass(slots=True, eq=False)
class Element:
    """An XML element and its place. A processing instruction is one too, whose tag begins with `?`."""

    tag: str
    attributes: dict[str, str]
    source: Source
    line: int
    column: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def span(self) -> Span:
        """The place of its opening tag."""
        return Span(self.source, self.line, self.column, len(self.tag) + 1)

    def place(self, attribute: str) -> Span:
        """Find an attribute's value, if that is on the element's first line, and otherwise the tag."""
        line = self.source.lines[self.line - 1]
        found = re.compile(rf"""\s{re.escape(attribute)}\s*=\s*("[^"]*"|'[^']*')""").search(line, self.column - 1)
        return Span(self.source, self.line, found.start(1) + 1, len(found[1])) if found else self.span

    def all(self, *path: str) -> list["Element"]:
        """List the descendants that a path of tags leads to."""
        if len(path) == 1:
            return [child for child in self.children if child.tag == path[0]]
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
        return found

    def one(self, tag: str) -> "Element | None":
        """Return the child with a tag, if there is one. A second is an error."""
        found = self.all(tag)
        if len(found) > 1:
            raise found[1].error(f"`<{self.tag}>` has a second `<{tag}>`")
        return found[0] if found else None

    def child(self, tag: str) -> "Element":
        """Return the child with a tag, of which there must be exactly one."""
        if (found := self.one(tag)) is None:
            raise self.error(f"`<{self.tag}>` has no `<{tag}>`")
        return found

    def need(self, attribute: str) -> str:
        """Return an attribute that must be there and not be empty."""
        if value := self.attributes.get(attribute):
            return value
        raise self.error(f"`<{self.tag}>` has no `{attribute}`", hint=did_you_mean(attribute, self.attributes))

    def references(self, *path: str) -> dict[str, "Element"]:
        """Map each `refId` at the end of a path of tags to its element."""
        return {each.attributes.get("refId") or each.need("refId"): each for each in self.all(*path)}

    def error(self, message: str, attribute: str | None = None, hint: str | None = None) -> ModelError:
        """Make an error that points at this element, or at one of its attributes."""
        return failure("xml", message, self.place(attribute) if attribute else self.span, hint)

    # Each of these reads an attribute, or with None the element's text.

    def value(self, attribute: str | None) -> str:
        """Read text, without white space at its ends."""
        return (self.need(attribute) if attribute else self.text).strip()

    def number(self, attribute: str | None = None, least: int | None = 0) -> int:
        """Read a whole number, which must be at least `least` unless that is None."""
        text = self.value(attribute)
        if len(text) < 6 and text.isascii() and text.isdigit() and int(text) >= (least or 0):  # as nearly all are
            return int(text)
        if not re.fullmatch(r"[-+]?[0-9]+", text):
            raise self.error(f"expected a whole number, found `{text}`", attribute)
        number = limits.whole_number(text.lstrip("+-"), self.span) * (-1 if text[0] == "-" else 1)
        if least is not None and number < least:
            raise self.error(f"this must be at least {least}", attribute)
        return number

    def bounds(self, attribute: str | None = None) -> Bounds:
        """Read one range, or one of the words `none`, `single` and `multiple`."""
        text = self.value(attribute)
        return self._range(_COUNTS.get(text, text), attribute)

    def ranges(self, attribute: str | None = None, text: str | None = None) -> list[Bounds]:
        """Read ranges with commas between them. `text`, if given, is read in place of the whole value."""
        text = re.sub(r"[{}]", "", self.value(attribute) if text is None else text)
        return [self._range(piece, attribute) for piece in text.split(",") if piece.strip()]

    def mask(self, base: int, count: int) -> int:
        """Read the listed numbers among the `count` that begin at `base`, as bits."""
        mask = 0
        for each in self.ranges():
            mask |= bits.span(each.low - base, count if each.high is None else min(each.high + 1 - base, count))
        return mask

    def _range(self, text: str, attribute: str | None) -> Bounds:
        if known := _SMALL.get(text):
            return known
        found = re.fullmatch(r"\s*([0-9]+)\s*(?:(-)\s*([0-9]+)?\s*)?", text)
        if found is None:
            raise self.error(
                f"expected a number or a range, found `{text.strip()}`", attribute, "write `3`, `1-5` or `2-`"
            )
        low = limits.whole_number(found[1], self.span)
        high = limits.whole_number(found[3], self.span) if found[3] else None if found[2] else low
        if high is not None and high < low:
            raise self.error(f"the range `{text.strip()}` ends before it begins", attribute)
        return Bounds(low, high)


def parse(source: Source, blanks: bool = False) -> Element:
    """Parse a document into an element whose children are the root and the instructions beside it.

    Text that is only white space is dropped, unless `blanks` keeps it where no child comes before it.
    """
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, source, 1, 1)]
    shared: dict[str, dict[str, str]] = {}  # the attributes of references, which are most of a large USP file

    def here() -> Span:
        return Span(source, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(attributes) == 1 and (name := attributes.get("refId")):
            attributes = shared.setdefault(name, attributes)
        element = Element(tag, attributes, source, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1, "", [])
        stack[-1].children.append(element)
        stack.append(element)
        if len(stack) > limits.NESTING:
            limits.enforce_nesting(len(stack) - 1, here())

    def characters(text: str) -> None:
        if not text.isspace() or (blanks and not stack[-1].children):
            stack[-1].text += text

    def instruction(target: str, text: str) -> None:
        stack[0].children.append(Element(f"?{target}", {}, source, here().line, here().column, text))

    def entity(name: str, *_: object) -> None:
        raise failure("xml", f"the entity `{name}` is refused: entities are not expanded", here(), "write its text out")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler, parser.ProcessingInstructionHandler = characters, instruction
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(_blanked(_OUTSIDE_DTD, _blanked(_DECLARATION, source.text)), True)
    except expat.ExpatError as error:
        span = Span(source, error.lineno, error.offset + 1)
        raise failure(
            "xml", f"this is not well-formed XML: {expat.ErrorString(error.code)}", span, _hint(span, stack)
        ) from None
    shared.clear()
    return stack.pop()  # the parser is in a cycle with its handlers, which would keep a large tree alive


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.search(text)
    return text[: found.start(1)] + re.sub(".", " ", found[1]) + text[found.end(1) :] if found else text


def _hint(span: Span, stack: list[Element]) -> str | None:
    if re.search(r"&(?!(?:amp|lt|gt|quot|apos|#\w+);)", span.source.lines[span.line - 1]):
        return "write `&amp;` for `&`"
    return f"`<{stack[-1].tag}>` from line {stack[-1].line} is still open" if len(stack) > 1 else None
