"""The parser's stored tables never stand in for a grammar that they are not whole copies of."""

import lark

import utp_grammar
from utp.syntax.tables import parser


def test_tables_are_kept_until_they_are_damaged_or_the_grammar_changes(tmp_path, monkeypatch):
    path, loaded, load = tmp_path / "cache" / "tables", [], lark.Lark.load
    monkeypatch.setattr(lark.Lark, "load", lambda stream: loaded.append(True) or load(stream))

    def parses_from_file(word):
        monkeypatch.setattr(utp_grammar, "text", lambda: f'start: "{word}"')
        loaded.clear()
        assert parser(path).parse(word).children == [word]
        return bool(loaded)

    assert [parses_from_file(word) for word in ("a", "a", "b", "b")] == [False, True, False, True]
    path.write_bytes(path.read_bytes()[:-9])
    assert [parses_from_file("b"), parses_from_file("b")] == [False, True]
    path = path / "below a file"
    assert [parses_from_file("b"), parses_from_file("b")] == [False, False]
