"""Each feature of the language server, through a real client. Accents and emoji come before most cursors."""

import re
from pathlib import Path
from random import Random

import pytest
from editor import Editor, applied, covered, position
from lsprotocol import types as t
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path

import utp
from conftest import ROOT, SEEDS
from terms import mangled

TOUR = (ROOT / "examples" / "tour.utp").read_text(encoding="utf-8")
HEAD = 'include "tour.utp"\nrule "é😀": '


@pytest.fixture(scope="module")
def server():
    editor = Editor()
    yield editor
    assert (editor.logged, editor.quit()) == ([], 0)


@pytest.fixture
def editor(server, tmp_path):
    (tmp_path / "tour.utp").write_text(TOUR, encoding="utf-8")
    server.write = lambda text, name="rules.utp": server.type(tmp_path / name, text)
    yield server
    server.close_all()


def text_of(editor, uri):
    return editor.texts.get(uri) or Path(to_fs_path(uri)).read_text(encoding="utf-8")


def test_diagnostics_follow_the_text(editor):
    wrong, broken = editor.write(HEAD + "same_rooms(teacher adda)\nrule gap(each\n")
    assert (covered(editor.text, wrong.range), wrong.severity, wrong.code) == ("adda", 1, "unknown-name")
    assert ("did you mean `ada`?" in wrong.message, broken.code) == (True, "syntax")
    assert [each.severity for each in editor.write(HEAD + "same_rooms(each class in @labs)")] == [2, 2]
    assert editor.write(HEAD + "same_rooms(teacher ada)") == []


def test_a_line_separator_in_a_string_moves_nothing(editor):
    (wrong,) = editor.write('include "tour.utp"\r\nrule "a\u2028b": same_rooms(teacher adda)')
    assert covered(editor.text, wrong.range) == "adda"


def test_a_quick_proof_is_shown_at_its_rule(editor):
    (proof,) = editor.write(HEAD + "forbidden_slots(class self-study.all, fri)")
    assert (proof.code, covered(editor.text, proof.range)) == ("infeasible", "forbidden_slots")
    assert {Path(each.location.uri).name for each in proof.related_information} == {"rules.utp", "tour.utp"}


def test_a_large_models_proofs_follow_its_other_diagnostics(editor, campus, tmp_path):
    campus.write(650, "loose", 1, tmp_path / "campus.xml")
    editor.write('include "campus.xml"\nrule forbidden_slots(group g1-1, mon..fri)')
    assert editor.wait(lambda: editor.diagnostics(editor.path))[0].code == "infeasible"
    assert editor.write('include "campus.xml"\n') == []


def test_an_included_file_is_read_as_part_of_what_includes_it(editor, tmp_path):
    (tmp_path / "term.utp").write_text('include "tour.utp" include "rules.utp"')
    (wrong,) = editor.write("rule same_rooms(teacher adda)")
    assert wrong.code == "unknown-name"


def test_an_unsaved_change_reaches_the_files_that_include_it(editor, tmp_path):
    editor.write(HEAD + "same_rooms(teacher bao)")
    editor.write(TOUR.replace("teacher bao", "teacher bo"), "tour.utp")
    own, echo = sorted(
        editor.wait(lambda: editor.diagnostics(tmp_path / "rules.utp")), key=lambda d: -d.range.start.line
    )
    assert ("`bao`" in own.message, echo.message.startswith("in tour.utp: ")) == (True, True)


def test_a_change_on_disk_is_seen(editor, tmp_path):
    assert editor.write(HEAD + "same_rooms(teacher cleo)")
    (tmp_path / "tour.utp").write_text(TOUR + "teacher cleo", encoding="utf-8")
    editor.client.workspace_did_change_watched_files(t.DidChangeWatchedFilesParams([]))
    editor.wait(lambda: not any(each.severity == 1 for each in editor.diagnostics(editor.path)))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("same_room(teacher ada)", "same_rooms(teacher ada)"),
        ("same_rooms(teacher adda)", "same_rooms(teacher ada)"),
        ('same_rooms(teacher "Zoe d\'Arc")', 'same_rooms(teacher "Zoé d\'Arc")'),
        ("same_rooms(each class in @labs)", "same_rooms(each class in @lab)"),
        ("same_rooms(each class in seminar)", None),
        ("same_rooms(each class in core)", "same_rooms(each class in @core)"),
        ("gap(each class, mn: 1day)", "gap(each class, min: 1day)"),
        ("gap(each class, min: 85min)", "gap(each class, min: 80min)"),
        ("gap(each class, min: 80 min)", "gap(each class, min: 80min)"),
        ("same_rooms(each class) weight 2", None),
        ("same_rooms(room zzz)", "same_rooms(room zzz)\nroom zzz\n"),
        ("same_rooms(teacher ada)\nlet spare = 3\n", "same_rooms(teacher ada)\n"),
    ],
)
def test_quick_fixes(editor, before, after):
    editor.write(HEAD + before)
    actions = editor.ask("code_action", t.CodeActionParams, range=editor.whole(), context=t.CodeActionContext([]))
    results = [applied(editor.text, action.edit.changes[editor.path.as_uri()]) for action in actions]
    if "weight" in before:
        assert results == [HEAD.replace("rule", "prefer") + before]
    else:
        assert HEAD + after in results if after else results == []


def test_a_missing_rule_is_added(editor):
    editor.write(TOUR.replace("rule no_overlap(each group)\n", ""))
    (action,) = editor.ask("code_action", t.CodeActionParams, range=editor.whole(), context=t.CodeActionContext([]))
    assert editor.write(applied(editor.text, action.edit.changes[editor.path.as_uri()])) == []


PART = 'include "tour.utp"\ncourse c "é😀" { part p { '


@pytest.mark.parametrize(
    ("text", "wanted", "unwanted"),
    [
        ('include "tour.utp"\nru|', "rule room for", "each ada gap"),
        (HEAD + "per|", "periodic gap", "each ada rule"),
        (HEAD + "gap(|", "each all teacher", "min: ada mon gap"),
        (HEAD + "gap(each |", "class room", "ada rule"),
        (HEAD + "gap(each class |", "in ranks exam.all", "ada amphi"),
        (HEAD + "gap(teacher |", 'ada bao @cs "Zoé', "amphi g1 @lab"),
        (HEAD + "gap(each room {a101, |", "a102 @hall", "ada @cs mon"),
        (HEAD + "gap(each class in |", "algo lab @lab @core not room", "ada @cs"),
        (HEAD + "gap(each class in @lab and not (@l|", "@lab @lecture", "lab @cs not"),
        (HEAD + "gap(each class in algo.|", "lecture lab exam", "workshop algo"),
        (HEAD + "gap(each class in group |", "g1 g2", "algo"),
        (HEAD + "gap(each class ranks |", "last", "algo"),
        (HEAD + "gap(each class, |", "min: max: each", "every: ada mon"),
        (HEAD + "gap(each class, min: 1day, |)", "max:", "min: each"),
        (HEAD + "sessions_workload(each group, per: |", "day week", "max: mon bells"),
        (HEAD + "allowed_rooms(each class, |", "amphi @hall rooms:", "ada mon"),
        (HEAD + "allowed_slots(each class, |", "mon week bells", "amphi"),
        (HEAD + "same_day(all)\nprefer gap(all, min: 0) |", "weight priority rule", "ada gap"),
        ('include "tour.utp"\nfor c in course @core {\n rule gap(each class in |', "c algo", "ada"),
        ('include "tour.utp"\nfor c in course { rule same_day(c) }\nrule gap(|', "each", "c"),
        ('include "tour.utp"\nfor d in |', "day week teacher", "ada"),
        ('include "tour.utp"\nfor d in day during week 1 {mon, tue} {\n rule fits(all during |', "d next mon", "algo"),
        ('include "tour.utp"\nfor d in day except any 1 {\n rule forbidden_slots(all, |', "d next bells", "ada"),
        ('include "tour.utp"\nfor d in day {\n rule forbidden_slots(|', "each", "d"),
        (HEAD + "fits(each teacher |", "during in", "mon"),
        (HEAD + "same_day(all) |", "or and weight", "gap ada"),
        (HEAD + "same_day(all) or |", "gap periodic", "each ada bells"),
        (HEAD + "(same_day(all) and (|", "gap periodic", "each ada"),
        (HEAD + "(same_day(all) or gap(each class in (lab or exam), |", "min: max:", "gap every:"),
        (HEAD + "same_day(all) or same_day(all in lab or |", "algo @lab", "gap"),
        (PART + "|", "sessions starts class", "rule ada"),
        (PART + "rooms 1 of |", "amphi @seminar", "ada g1"),
        (PART + "rooms 1 of @seminar and not |", "amphi @hall", "ada g1"),
        (HEAD + "allowed_slots(all, weeks |", "odd even", "ada"),
        (PART + "teachers 1 of {ada: 2, |", "bao @cs", "amphi"),
        (PART + "class k {|", "g1 g3", "ada amphi mon"),
        (PART + "class k within |", "lecture.all", "g1"),
        (PART + "starts |", "bells mon", "ada"),
        ('include "tour.utp"\npin lab.a:1 in |', "lab-1", "ada"),
        ('include "tour.utp"\nroom r @|', "@hall", "@cs"),
        ('include "t|', '"tour.utp"', "rule"),
        (HEAD + "gap( # teacher |", "", "ada each"),
        ('include "tour.utp"\nrule gap(each\nrule "#😀": gap(teacher |)\nroom', "ada", "amphi"),
    ],
)
def test_completion(editor, text, wanted, unwanted):
    editor.write(text)
    labels = {item.label.split()[0] for item in editor.ask("completion", t.CompletionParams).items}
    assert (set(wanted.split()) - labels, set(unwanted.split()) & labels) == (set(), set())


@pytest.mark.parametrize("typed", ["Zo|", '"Zoé d|"', '"|'])
def test_a_completion_replaces_the_word_and_quotes_it(editor, typed):
    editor.write(f"{HEAD}same_day(teacher {typed})")
    (item,) = (each for each in editor.ask("completion", t.CompletionParams).items if "Zo" in each.label)
    assert applied(editor.text, [item.text_edit]) == HEAD + 'same_day(teacher "Zoé d\'Arc")'


@pytest.mark.parametrize(
    ("call", "active"),
    [
        ("free_window(each |", "q"),
        ("free_window(all, {mon, |", "window"),
        ("(gap(all, min: 0) or free_window(all, |", "window"),
        ("free_window(all, fri, min: |", "min: length"),
    ],
)
def test_signature_help(editor, call, active):
    editor.write(HEAD + call)
    found = editor.ask("signature_help", t.SignatureHelpParams)
    (signature,) = found.signatures
    assert signature.label == "free_window(q, window, min: length)"
    assert signature.label[slice(*signature.parameters[found.active_parameter].label)] == active


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("same_ro|oms(each class)", ["the same set of rooms", "Rule 15: 8 constraints"]),
        ("same_rooms(ea|ch class in @lab ranks 1..2)", ["3 e-maps, 6 sessions", "algo.lab.b:1..2\nc:1..2"]),
        ("same_rooms(teacher b|ao in not @exam)", ["teacher bao Bao Tran @cs", "1 e-map, 18 sessions", "only those"]),
        ("same_rooms(each class in @lab and @ex|am)", ["1 part: exam", "Selects nothing", "did you mean `or`?"]),
        ("fits(teacher b|ao during fri)", ["during fri", "touch the window"]),
        ("fits(all) for w in week { rule forbidden_slots(all, next |w mon) }", ["Each week in turn"]),
        ("same_rooms(each class\n  in |algo.exam)", ["1 e-map, 1 session"]),
        ("gap(each class in @l|ab", ["3 e-maps, 18 sessions"]),
        ("gap(each cl|ass in @lab, min: )", ["3 e-maps, 18 sessions"]),
        ("gap(each cl|ass in @lab, min: 1day) room r capacity x  rule nothing(all)", ["3 e-maps"]),
        ("same_day(all) for p in part @lab { rule same_day(ea|ch class in p ranks 1) }", ["p = lab: algo.lab.a:1"]),
        ("same_day(q) let |q = each group in english", ["3 e-maps, 18 sessions"]),
        ("same_day(all) or same_ro|oms(class lab.a)", ["the same set of rooms", "Rule 15: 1 constraint"]),
        ("(same_day(all) or gap(cl|ass lab.a, min: ", ["1 e-map, 6 sessions"]),
        ("allowed_grids(all, bel|ls)", ["let bells = {08:00"]),
    ],
)
def test_hover(editor, text, words):
    editor.write(HEAD + text)
    found = editor.ask("hover", t.HoverParams).contents.value
    assert [each for each in words if each not in found] == [], found


def test_inlay_hints_agree_with_flatten(editor, tour):
    editor.write(TOUR + 'rule "😀": same_day(each class in @none)\nrule gap(each\n')
    hints = editor.ask("inlay_hint", t.InlayHintParams, range=editor.whole())
    rules = [each["rule"] for each in utp.flatten(utp.load(tour))]
    assert [int(hint.label.split()[0]) for hint in hints] == [rules.count(number) for number in range(1, 16)]
    assert hints[-1].position == position(editor.text, editor.text.index("@none)") + 6)


def places(editor, locations):
    return [(Path(each.uri).name, covered(text_of(editor, each.uri), each.range)) for each in locations]


def test_definitions(editor):
    editor.write(HEAD + "same_day(class algo.l|ab.a)")
    (found,) = editor.ask("definition", t.DefinitionParams)
    assert (places(editor, [found]), TOUR.split("\n")[found.range.start.line]) == (
        [("tour.utp", "lab")],
        "  part lab @lab {",
    )
    editor.write('include "to|ur.utp"')
    assert places(editor, editor.ask("definition", t.DefinitionParams)) == [("tour.utp", "")]


def test_references_span_the_files_and_tell_namesakes_apart(editor):
    editor.write(HEAD + "sequenced(class lab.|a, class workshop.a, session algo.lab.a:2)")
    found = editor.ask("references", t.ReferenceParams, context=t.ReferenceContext(True))
    assert places(editor, found) == [("tour.utp", "a"), ("rules.utp", "a"), ("rules.utp", "a")]


def renamed(editor, name):
    changes = editor.ask("rename", t.RenameParams, new_name=name).changes
    return {Path(to_fs_path(uri)).name: applied(text_of(editor, uri), edits) for uri, edits in changes.items()}


@pytest.mark.parametrize(
    ("text", "old", "new", "written"),
    [
        ("same_day(teacher a|da)", r"\bada\b", "Adèle M", '"Adèle M"'),
        ("same_day(all in al|go.lab)", r"\balgo\b", "rule", '"rule"'),
        ("(same_day(teacher ada) or same_week(teacher a|da))", r"\bada\b", "or", '"or"'),
        ("same_day(all in @l|ab)", r"@lab\b", "tp", "@tp"),
        ("allowed_grids(all, be|lls)", r"\bbells\b", "times", "times"),
    ],
)
def test_rename_reaches_files_that_are_not_open(editor, tmp_path, text, old, new, written):
    (tmp_path / "other.utp").write_text(other := HEAD + text.replace("|", ""), encoding="utf-8")
    editor.write(HEAD + text)
    assert re.fullmatch(old, covered(editor.text, editor.ask("prepare_rename", t.PrepareRenameParams)))
    expected = {"rules.utp": other, "other.utp": other, "tour.utp": TOUR}
    assert renamed(editor, new) == {name: re.sub(old, written, each) for name, each in expected.items()}


def test_a_variable_is_renamed_in_its_own_block(editor):
    block = "for c in course { rule same_week(each part in c ranks 1) }\n"
    editor.write('include "tour.utp"\n' + block + block.replace("in c ", "in |c "))
    assert renamed(editor, "k") == {"rules.utp": 'include "tour.utp"\n' + block + block.replace(" c ", " k ")}


@pytest.mark.parametrize(
    ("text", "new", "cause"),
    [
        ("same_day(teacher a|da)", "bao", "declared twice"),
        ("same_day(all in @l|ab)", "exam", "is taken"),
        ("same_day(all in self-|study)", "algo", "is taken"),
        ("same_day(teacher a|da)\nrule gap(teacher ada,,", "x", "does not parse"),
    ],
)
def test_a_rename_that_would_change_the_model_is_refused(editor, text, new, cause):
    editor.write(HEAD + text)
    with pytest.raises(JsonRpcException, match=cause):
        renamed(editor, new)


def test_entities_of_another_format(editor, utpc, tmp_path):
    term = (ROOT / "examples" / "first-term.utp").read_text(encoding="utf-8")
    Path("term.utp").write_text(term.replace("per student", ""), encoding="utf-8")
    assert utpc("convert", "term.utp", "-o", "data.xml").status == 0
    Path("term.utp").unlink()
    head = 'include "data.xml"\nrule "😀": same_rooms(teacher '
    editor.write(head + "|")
    assert {"ada", "bao"} <= {item.label for item in editor.ask("completion", t.CompletionParams).items}
    editor.write(head + "a|da)")
    assert "1 e-map, 14 sessions" in editor.ask("hover", t.HoverParams).contents.value
    (found,) = editor.ask("definition", t.DefinitionParams)
    assert '<teacher id="ada"' in text_of(editor, found.uri).split("\n")[found.range.start.line]
    with pytest.raises(JsonRpcException, match=r"comes from data\.xml"):
        renamed(editor, "x")


def test_outline(editor):
    editor.write(TOUR + "rule gap(")
    found = {each.name: each for each in editor.ask("document_symbol", t.DocumentSymbolParams)}
    assert {"bells", "Zoé d'Arc", "time for lunch", "for c in course @core"} <= found.keys()
    parts = found["english"].children
    assert [(part.name, [klass.name for klass in part.children]) for part in parts] == [
        ("workshop", ["a", "b"]),
        ("self-study", ["all"]),
    ]
    assert re.fullmatch(r"(?s)part workshop \{.*\{g3\}\n  \}", covered(editor.text, parts[0].range))


def test_a_rule_with_alternatives_is_one_rule(editor):
    (wrong,) = editor.write(HEAD + "same_day(all) or same_rooms(each teacher)")
    assert (wrong.code, covered(editor.text, wrong.range)) == ("several-emaps", "each teacher")
    assert editor.write('include "tour.utp"\nfor t in teacher { prefer (same_day(t) or same_rooms(t)) }') == []
    (block,) = editor.ask("document_symbol", t.DocumentSymbolParams)[1:]
    (hint,) = editor.ask("inlay_hint", t.InlayHintParams, range=editor.whole())
    assert ([rule.name for rule in block.children], hint.label) == (["same_day, same_rooms"], "3 constraints")


def test_semantic_tokens(editor):
    editor.write(HEAD + "gap(class lecture.all, min: 2days)  # é")
    data, line, column, found = editor.ask("semantic_tokens_full", t.SemanticTokensParams).data, 0, 0, []
    for lines, columns, size, kind, _ in zip(*[iter(data)] * 5):
        line, column = line + lines, columns + column * (not lines)
        text = covered(editor.text, t.Range(t.Position(line, column), t.Position(line, column + size)))
        found.append(f"{text} {editor.capabilities.semantic_tokens_provider.legend.token_types[kind]}")
    assert ", ".join(found[2:]) == (
        'rule keyword, "é😀" string, gap function, class keyword, lecture type, all class, min parameter, '
        "2days number, # é comment"
    )


def test_formatting(editor):
    options = t.FormattingOptions(4, True)
    editor.write('include  "tour.utp"   rule "é😀" :same_day( all )#why')
    assert (
        applied(editor.text, editor.ask("formatting", t.DocumentFormattingParams, options=options))
        == HEAD + "same_day(all)  #why\n"
    )
    editor.write(HEAD + "same_day(")
    assert not editor.ask("formatting", t.DocumentFormattingParams, options=options)


@pytest.mark.parametrize("batch", range(2))
def test_no_request_fails_in_a_mangled_file(editor, batch):
    for seed in range(batch, 12 * len(SEEDS), 2):
        text = mangled(TOUR, rng := Random(seed)).replace("|", "").replace("\r", "")
        editor.write(text)
        for _ in range(6):
            editor.cursor = position(text, rng.randint(0, len(text)))
            editor.ask("completion", t.CompletionParams)
            editor.ask("signature_help", t.SignatureHelpParams)
            editor.ask("hover", t.HoverParams)
            editor.ask("references", t.ReferenceParams, context=t.ReferenceContext(True))
        editor.ask("code_action", t.CodeActionParams, range=editor.whole(), context=t.CodeActionContext([]))
        editor.ask("inlay_hint", t.InlayHintParams, range=editor.whole())
        editor.ask("document_symbol", t.DocumentSymbolParams)
        assert editor.ask("semantic_tokens_full", t.SemanticTokensParams).data


def test_a_range_of_sessions(editor):
    text = 'include "tour.utp"\nevent é|xtra { sessions %s of 1h starts week 1 mon 08:00 class a }'
    (wrong,) = editor.write(text % "1..")
    assert (covered(editor.text, wrong.range), "needs an end" in wrong.message) == ("1..", True)
    assert editor.write(text % "1..3") == []
    assert "1 to 3 sessions" in editor.ask("hover", t.HoverParams).contents.value
