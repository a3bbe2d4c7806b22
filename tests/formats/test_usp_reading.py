"""Each kind of difference that USP XML files show in the wild, against the same thing said in the language."""

import pytest

import utp
from utp.flatten.constraints import flatten

XML = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE timetabling SYSTEM "missing.dtd">
<timetabling name="t" nrWeeks="2" nrDaysPerWeek="5" nrSlotsPerDay="1440">
<rooms><room id="r1" capacity="30" label="hall, A"/><room id="r2" capacity="-1"/></rooms>
<teachers><teacher id="t1" label="cs"/><teacher id="d'Arc"/></teachers>
<courses><course id="k" label="core">
  <part id="p" nrSessions="3" label="TD">
    <classes maxHeadCount="20"><class id="a" label="odd"/><class id="b" maxHeadCount="25"/></classes>
    <allowedSlots sessionLength="80"><dailySlots>480,570</dailySlots><days>1-2,4</days><weeks>1-9</weeks></allowedSlots>
    <allowedRooms sessionRooms="multiple"><room refId="r1" mandatory="true"/><room refId="r2"/></allowedRooms>
    <allowedTeachers sessionTeachers="1"><teacher refId="t1" nrSessions="2-4"/><teacher refId="d'Arc" nrSessions="3"/></allowedTeachers>
  </part>
  <part id="q" nrSessions="1">
    <classes><class id="c" parent="a"/></classes>
    <allowedSlots sessionLength="60"><dailySlots>840</dailySlots><days>1-5</days><weeks>2</weeks></allowedSlots>
  </part>
</course></courses>
<students><students><student id="s1"><courses><course refId="k"/></courses></student></students></students>
<rules>RULES</rules>
<solution>
  <groups>
    <group id="g1" headCount="9"><students><student refId="s1"/></students><classes><class refId="a"/></classes></group>
    <group id="g2" headCount="7"/>
  </groups>
  <classes><class refId="b"><groups><group refId="g2"/></groups><rooms><room refId="r2"/></rooms></class></classes>
  SESSIONS
</solution>
</timetabling>"""  # noqa: E501
UTP = """model t  horizon { weeks 2 days mon..fri slot 1min }
room r1 capacity 30 @hall @A  room r2 capacity unlimited  teacher t1 @cs  teacher "d'Arc"
student s1 takes k  group g1 {s1}  group g2 size 7
course k @core {
  part p @TD {
    sessions 3 of 80min  starts {08:00, 09:30} on {mon, tue, thu}
    rooms 1.. of {r1, r2} including r1  teachers 1 of {t1: 2..4, "d'Arc": 3}
    class a {g1} max 20 @odd  class b {g2} max 25
  }
  part q { sessions 1 of 1h starts 14:00 in week 2 class c within a }
}
"""
EACH_CLASS = '<selector generator="(class, *)" filters=""/>'


@pytest.fixture
def load(tmp_path):
    def read(rules="", sessions="", change=("", "")):
        (tmp_path / "t.xml").write_text(XML.replace("RULES", rules).replace("SESSIONS", sessions).replace(*change))
        return utp.load(tmp_path / "t.xml")

    return read


def rule(name, selectors=EACH_CLASS, kind="hard", wrapped=True, parameters=""):
    pairs = [each.split("=") for each in parameters.split()]
    listed = "".join(f'<parameter name="{key}">{value}</parameter>' for key, value in pairs)
    listed = f"<parameters>{listed}</parameters>" if wrapped else listed
    return f'<rule>{selectors}<constraint name="{name}" type="{kind}">{listed}</constraint></rule>'


def selector(generator, filters=""):
    return f'<selector generator="{generator}" filters="{filters}"/>'


def said(model):
    return [(c.rule.predicate, c.rule.preference, c.emaps, c.arguments) for c in flatten(model) if c.rule.number]


def test_entities(load):
    assert load().but(rules=()) == utp.loads(UTP)


@pytest.mark.parametrize(
    ("xml", "query"),
    [
        (selector("(class,{1,3})", "part[label='TD']"), "each class in @TD ranks {1, 3}"),
        (selector("(courses, {2-3})"), "each course ranks 2..3"),
        (selector("(lecturer[label='cs'], *)", "class[id='a']"), "teacher t1 in a"),
        (selector("(teacher, *)", "teacher[id='d'Arc']"), 'teacher "d\'Arc"'),
        (selector("(room[id='r2'], *)"), "room r2"),
        (selector("(class[parent='a'], *)"), "class c"),
        (selector("(part, *)", "class[id='a']|class[id='c'], part[id='p']"), "each part in a"),
        (selector("(course, *)", "(part[id='p']{2} | part[id='q']{1})"), "each course in p:2 or q"),
        (selector("(student, *)"), "each student"),
        ('<sessions groupBy="session" sessionsMask="1,3"/>', "each session ranks {1, 3}"),
        (
            '<sessions groupBy="class" sessionMask="2">'
            '<filter type="class" attributeName="id" notIn="a,c"/></sessions>',
            "class b ranks 2",
        ),
        (
            '<sessions groupBy="teacher"><filter type="teacher" attributeName="label" notIn="cs"/></sessions>',
            'teacher "d\'Arc"',
        ),
        ('<sessions groupBy="class" attributeName="label" in="odd"/>', "class a"),
    ],
)
def test_selectors(load, xml, query):
    model = load(rule("same_week", xml))
    assert said(model) == said(utp.loads(f"{UTP} rule same_week({query})")) != []
    assert {d.code for d in model.diagnostics} <= {"implied-rule", "lone-session"}


@pytest.mark.parametrize(
    "xml",
    [
        selector("(class, *)", "part[id='p]"),
        selector("(class, *)", "part[id='p'"),
        selector("(class, *)", "part[id='p,course[id='k']"),
        selector("(class, *)", "(class[id='a']|class[id='b']"),
        selector("(class, {1-3)", "part[id='p']"),
        selector("(class, *)", "part[id='p']{1,2-3,course[id='k']"),
        selector("(class, *", "part[id='p']"),
    ],
)
def test_an_unclosed_selector_is_read_with_a_warning(load, xml):
    model = load(rule("same_week", xml))
    assert said(model) == said(utp.loads(f"{UTP} rule same_week(each class in p)"))
    assert "selector" in [d.code for d in model.diagnostics]


TWO = selector("(class[id='a'], *)") + selector("(class[id='c'], *)")


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        (rule("sameSlots"), "rule same_start(each class)"),
        (rule("same_weeklyday", kind="soft"), "prefer same_weekday(each class)"),
        (rule("differentDailySlot"), "rule different_daily_start(each class)"),
        (rule("disjunctiveRoom", selector("(room, *)")), "rule no_overlap(each room)"),
        (rule("disjunct", TWO), "rule pairwise_no_overlap(class a, class c)"),
        (rule("weekly", selector("(part, *)")), "rule periodic(each part, every: 1week, order: model)"),
        (rule("periodic", wrapped=False, parameters="unit=day value=2"), "rule periodic(each class, every: 2days)"),
        (
            rule("forbiddenPeriod", parameters="first=720 last=839 period=day"),
            "rule forbidden_slots(each class, 12:00..14:00)",
        ),
        (
            rule("allowed_slots", parameters="first=1440 last=2879 first=5760 last=7199 period=week"),
            "rule allowed_slots(each class, tue, fri)",
        ),
        (rule("allowedPeriod", parameters="first=7201 last=14400"), "rule allowed_slots(each class, week 2)"),
        (rule("assign_slot", parameters="slot=7680"), "rule assign_start(each class, week 2 mon 08:00)"),
        (
            rule("allowed_grids", parameters="weeks=1 days=2-3 dailySlots=480"),
            "rule allowed_grids(each class, week 1 tue..wed 08:00)",
        ),
        (rule("assignRoom", parameters="room=r1 room=r2"), "rule assign_rooms(each class, {r1, r2})"),
        (rule("forbiddenRooms", parameters="roomChain=r2"), "rule forbidden_rooms(each class, r2)"),
        (rule("connected_room", parameters="roomChain=r2,r1"), "rule adjacent_rooms(each class, chain: {r2, r1})"),
        (
            rule("required_teachers", parameters="teacherId=t1 nrSessions=1-"),
            "rule required_teachers(each class, {t1: 1..})",
        ),
        (rule("compactness", parameters="separation=10-90"), "rule separation(each class, min: 10min, max: 90min)"),
        (rule("gap", parameters="value=2- unit=day scope=ALL"), "rule gap(each class, min: 2days)"),
        (rule("gap", parameters="value=0-1 unit=week scope=FL"), "rule span(each class, min: 0, max: 1week)"),
        (
            rule("gap", TWO, parameters="value=1-2 unit=day scope=FL"),
            "rule first_last_gap(class a, class c, min: 1day, max: 2days)",
        ),
        (
            rule("workload", parameters="value=0-160 unit=slot scope=day"),
            "rule times_workload(each class, max: 160min, per: day)",
        ),
        (rule("at_most_weekly", parameters="count=2"), "rule sessions_workload(each class, max: 2, per: week)"),
    ],
    ids=lambda value: value[5:30] if value[0] != "<" else "",
)
def test_predicates(load, xml, text):
    assert said(load(xml)) == said(utp.loads(UTP + text))


def test_rules_keep_their_numbers(load):
    twice = rule("sameRooms").replace("</rule>", '<constraint name="sameTeachers" type="hard"/></rule>')
    model = load(rule("teacherService") + twice + rule("noOverlap", selector("(student, *)")))
    numbered = [(r.number, r.predicate, r.queries[0].kind) for r in model.rules]
    assert numbered == [
        (2, "same_rooms", "class"),
        (2, "same_teachers", "class"),
        (3, "no_overlap", "student"),
        (0, "no_overlap", "teacher"),
    ]
    assert [d.severity for d in model.diagnostics if d.code == "implied-rule"] == ["note"]


def test_ranks_from_zero_and_vide(load):
    session = '<session class="{}" rank="{}"><startingSlot week="2" day="1" dailySlot="840"/><rooms><room refId="vide"/></rooms></session>'  # noqa: E501
    model = load(sessions=f"<sessions>{session.format('c', 0)}{session.format('a', 2)}</sessions>")
    assert [(p.klass[-1], p.rank, p.start, p.rooms) for p in model.placed] == [("c", 1, 8040, ()), ("a", 3, 8040, ())]


def test_an_entity_declared_twice(load):
    model = load(change=("</rooms>\n", '<room id="r1" capacity="5"/></rooms>\n'))
    assert [(room.name, room.capacity) for room in model.rooms] == [("r1", 5), ("r2", None)]
    assert "declared-twice" in [d.code for d in model.diagnostics]


@pytest.mark.parametrize(
    ("rules", "change", "cause"),
    [
        (rule("not_consecutive_rooms"), ("", ""), "`not_consecutive_rooms` is none that can be read"),
        (rule("periodic", parameters="value=1"), ("", ""), "needs the parameter `unit`"),
        (rule("at_most_daily", parameters="count=1 first=480 last=720"), ("", ""), "only part of a day"),
        (rule("assignRoom", parameters="room=r9"), ("", ""), "no room has the id `r9`"),
        (rule("sameWeek", kind="maybe"), ("", ""), "`hard` or `soft`"),
        (rule("sameWeek", ""), ("", ""), "no `<selector>`"),
        (rule("sameWeek", selector("(klass, *)")), ("", ""), "did you mean `class`"),
        (rule("sameWeek", selector("(class, *)", "part=p")), ("", ""), "cannot be read as a filter"),
        (
            rule("sameWeek", selector("(class, *)", "(part[id='p'],class[id='a'])|part[id='q']")),
            ("", ""),
            "cannot be joined",
        ),
        (rule("sameWeek"), ("constraint", "constrant"), "did you mean `constraint`"),
        (rule("sameWeek"), ("filters=", "filter="), "did you mean `filters`"),
        ("", ('nrSessions="1"', 'nrSessions="one"'), "expected a whole number, found `one`"),
        ("", ('<room refId="r2"/></allowedRooms>', '<room refId="r3"/></allowedRooms>'), "no room has the id `r3`"),
        ("", ("</part>", "</prat>"), "mismatched tag"),
        ("", ('"core"', '"R&D"'), "write `&amp;`"),
    ],
)
def test_errors_have_a_place_and_a_cause(load, rules, change, cause):
    with pytest.raises(utp.ModelError, match=cause) as caught:
        load(rules, change=change)
    assert all(d.line and d.column for d in caught.value.diagnostics if d.severity == "error")


def test_a_model_in_the_language_can_include_one_in_xml(load, tmp_path):
    load(rule("sameRooms"))
    (tmp_path / "rules.utp").write_text('include "t.xml"  rule same_week(each class in @odd)')
    assert [(r.number, r.predicate) for r in utp.load(tmp_path / "rules.utp").rules if r.number] == [
        (1, "same_rooms"),
        (2, "same_week"),
    ]


def flattened(load, constraints, number=1):
    """The file as its authors' flattening leaves it. Sessions are numbered from 11, and class `b` comes first."""
    text = XML.replace('label="odd"/>', 'label="odd"><sessions>14,15,16</sessions></class>')
    text = text.replace('maxHeadCount="25"/>', 'maxHeadCount="25"><sessions>11-13</sessions></class>')
    rules = rule("periodic", selector("(class, *)", "part[id='p']"), parameters="value=1 unit=day")
    rules = rules.replace("<rule>", f'<rule number="{number}">')
    whole = XML.replace("RULES", "").replace("SESSIONS", "")
    listed = f"<rules>{rules}</rules><constraints>{constraints}</constraints>"
    return load(change=(whole, text.replace("<rules>RULES</rules>", listed).replace("SESSIONS", "")))


def listed(name, *emaps, parameters="value=1 unit=day", kind="hard"):
    pairs = [each.split("=") for each in parameters.split()]
    values = "".join(f'<parameter type="enum" name="{key}">{value}\n</parameter>' for key, value in pairs)
    sets = "".join('<emap type="{}" refId="{}">{}\n</emap>'.format(*each.split()) for each in emaps)
    head = f'<constraint rule="1" arity="{len(emaps)}" name="{name}" type="{kind}">'
    return f"{head}<parameters>{values}</parameters><emaps>{sets}</emaps></constraint>"


RESTATED = listed("periodic", "class a 14,15,16") + listed("periodic", "class b 11,12,13")


@pytest.mark.parametrize(("number", "notes"), [(1, []), (7, ["rule-number"])])
def test_constraints_that_restate_the_rules_add_nothing(load, number, notes):
    plain = load(rule("periodic", selector("(class, *)", "part[id='p']"), parameters="value=1 unit=day"))
    model = flattened(load, RESTATED, number)
    assert model == plain
    assert [each.code for each in model.diagnostics if each.code not in {d.code for d in plain.diagnostics}] == notes


@pytest.mark.parametrize(
    ("constraint", "written"),
    [
        (listed("sameDay", "class a 14,16", parameters=""), "rule same_day(class a ranks {1, 3})"),
        (listed("periodic", "class a 14,15"), "rule periodic(class a ranks 1..2, every: 1day)"),
        (listed("periodic", "class a 14-16", parameters="value=2 unit=day"), "rule periodic(class a, every: 2days)"),
        (listed("periodic", "class a 14-16", kind="soft"), "prefer periodic(class a, every: 1day)"),
        (listed("sameDay", "teacher t1 11,14", parameters=""), "rule same_day(teacher t1 in part p ranks 1)"),
        (
            listed("sequenced", "class b 13", "class a 14", parameters=""),
            "rule sequenced(class b ranks 3, class a ranks 1)",
        ),
    ],
)
def test_a_constraint_that_restates_no_rule_is_read_and_named(load, constraint, written):
    model = flattened(load, RESTATED + constraint)
    assert said(model)[2:] == said(utp.loads(UTP + written))
    assert [each.message[-17:] for each in model.diagnostics if each.code == "further-constraint"] == [
        "is read as rule 2"
    ]


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        (listed("nearby", "class a 14"), "the constraint `nearby` is none that can be read"),
        (listed("sameDay", "class a 14,99"), "no class has a session with the number 99"),
        (listed("sameDay", "room r9 14,15"), "no room has the id `r9`"),
        (listed("sameDay"), "this `sameDay` has no `<emap>`"),
        ("<ban/>", "`<ban>` in `<constraints>` is not known"),
    ],
)
def test_a_listed_constraint_that_cannot_be_read_is_refused(load, constraint, words):
    with pytest.raises(utp.ModelError, match=words):
        flattened(load, constraint)


def test_a_remark_in_a_rule_is_named_and_does_no_harm(load):
    model = load(rule("sameDay", EACH_CLASS + "<description>asked for by the dean</description>"))
    assert (said(model), "unread" in [each.code for each in model.diagnostics]) == (said(load(rule("sameDay"))), True)
