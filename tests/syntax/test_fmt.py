"""`utpc fmt`."""

import codecs
import re
from pathlib import Path
from random import Random

import pytest

import utp
from conftest import ROOT, SEEDS
from terms import mangled, tiny_with_rules
from utp.diagnostics import Source
from utp.syntax.formatter import formatted

EXAMPLES = [path.read_text(encoding="utf-8") for path in sorted((ROOT / "examples").glob("*.utp"))]
UNTIDY = """

#top
horizon{weeks 2 days mon .. fri #open
slot 1h}teacher  t @x   room r
let early={ 08:00 , # first
   # alone

09:00 }



course all{ # head

  part p{sessions 2 of 1h rooms 1 .. of r teachers 1 of{t:1..2}
  class class
  # end of p

}}
for c in course{prefer"a  b":gap( each class in not(c:1 or{ p : 2 }),min:1day )weight 2}
pin all . p . class : 1 at week 1 mon 08:00 # last"""
TIDY = """\
#top
horizon {
  weeks 2
  days mon..fri  #open
  slot 1h
}

teacher t @x
room r
let early = {08:00,  # first
    # alone
    09:00}

course all {  # head
  part p {
    sessions 2 of 1h
    rooms 1.. of r
    teachers 1 of {t: 1..2}
    class class
    # end of p
  }
}

for c in course {
  prefer "a  b": gap(each class in not (c:1 or {p:2}), min: 1day) weight 2
}
pin all.p.class:1 at week 1 mon 08:00  # last
"""


def tidy(text):
    return formatted(Source("m.utp", text))


def test_a_worked_case():
    assert (tidy(UNTIDY), utp.loads(UNTIDY)) == (TIDY, utp.loads(TIDY))


def test_a_long_set_is_wrapped_after_commas():
    lines = tidy(f"group g {{{','.join(f'student-{n}' for n in range(30))}}}").splitlines()
    assert (len(lines), max(map(len, lines)) <= 110, lines[1][:12]) == (4, True, "    student-")


def scattered(text, rng, gaps):
    return re.sub(r'("[^"\n]*"|#.*\n)|\s+', lambda found: found[1] or rng.choice(gaps), text)


def test_layout_and_comments_never_change_the_model():
    rng = Random(0)
    for text in (*EXAMPLES * len(SEEDS), *(tiny_with_rules(rng)[0] for _ in range(3 * len(SEEDS)))):
        messy = scattered(text, rng, [" "] * 6 + ["\n", "\t ", "\n\n\n", " # {a, b\n", "\n#\n\n"])
        once = tidy(messy)
        assert (tidy(once), utp.loads(once), once.count("#")) == (once, utp.loads(text), messy.count("#")), messy


def test_the_layout_does_not_depend_on_the_old_one():
    text = re.sub("#.*", "", EXAMPLES[-1])
    assert len({tidy(scattered(text, Random(seed), [" ", "\n", "   ", "\n\t"])) for seed in range(5)}) == 1


def test_whatever_parses_is_formatted_once_and_for_all():
    done = 0
    for seed in range(200 * len(SEEDS)):
        try:
            once = tidy(mangled(EXAMPLES[-1], Random(seed)))
        except utp.ModelError:
            continue
        done += 1
        assert tidy(once) == once
    assert done > 10


def test_what_is_printed_needs_no_formatting(tour):
    assert tidy(text := utp.dumps(utp.load(tour))) == text


@pytest.mark.parametrize(
    ("mark", "encoding", "end"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\n"),
        (b"", "cp1252", "\r\n"),
    ],
)
def test_the_command_keeps_the_encoding_and_the_line_ends(utpc, mark, encoding, end):
    Path("m.utp").write_bytes(old := mark + f"room  é{end}room b".encode(encoding))
    assert (utpc("fmt", "m.utp", "--check").status, Path("m.utp").read_bytes()) == (1, old)
    assert utpc("fmt", "m.utp").out == "formatted m.utp\n"
    assert Path("m.utp").read_bytes() == mark + f"room é{end}room b{end}".encode(encoding)
    assert utpc("fmt", "m.utp", "--check", "--json").json["files"] == []


def test_a_file_that_does_not_parse_is_left_alone_and_the_others_are_done(utpc):
    Path("a.utp").write_text("room  a capacity")
    Path("b.utp").write_text("room  b")
    run = utpc("fmt", "a.utp", "b.utp", "c.xml")
    assert (run.status, Path("a.utp").read_text(), Path("b.utp").read_text()) == (2, "room  a capacity", "room b\n")
    assert ("a.utp:1:17: error" in run.err, "only `.utp`" in run.err) == (True, True)
