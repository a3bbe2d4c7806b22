"""The workbench as a timetabler uses it, in Chromium. Every test also fails on anything in the console."""

import os
import random
import re
import signal
from base64 import b64encode
from dataclasses import replace
from pathlib import Path

import pytest
from serving import PLACED, TERM, Server

import utp
from conftest import SEEDS
from utp.formats.sheets.xlsx_writer import workbook

expect = pytest.importorskip("playwright.sync_api").expect
AXE = Path(__file__).parent / "node_modules/axe-core/axe.min.js"
SHEETS = {
    "Classes": [
        ["course", "kind", "sessions", "length", "teachers", "groups", "rooms", "every"],
        ["Algebra", "lecture", 3, "2h", "Ada", "red", "Hall", "week"],
        ["Botany", "lecture", 3, "2h", "Bao", "red", "Hall", "week"],
    ],
    "Term": [["setting", "value"], ["weeks", 3], ["first day", "2027-09-06"], ["slot", "1h"]],
}
DROP = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(content), (each) => each.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("browser")) as started:
        yield started
        assert started.end(signal.SIGINT) == (0, "")


@pytest.fixture(scope="module")
def tab(chromium, server):
    if not AXE.exists():
        (pytest.fail if os.environ.get("UTP_NO_SKIPS") else pytest.skip)("needs `npm ci` in tests/workbench")
    page = chromium.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    expect.set_options(timeout=60_000)
    yield page
    page.close()


class User:
    def __init__(self, page, server):
        self.page, self.server, self.complaints = page, server, []

    def complain(self, message):
        self.complaints.append(f"{message} {getattr(message, 'location', '')}")

    def visit(self, view=""):
        self.page.goto("about:blank")
        self.page.goto(f"{self.server.address}#{view}")

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def sees(self, selector, text):
        expect(self.page.locator(selector).first).to_contain_text(text)

    def drop_file(self, name, content):
        self.page.evaluate(DROP, [name, b64encode(content).decode()])

    def card(self, course):
        return self.page.locator(".card", has_text=course)

    def lift(self, course):
        self.card(course).hover()
        self.page.mouse.down()
        self.page.mouse.move(700, 100)
        self.page.wait_for_selector(".slot")

    def release(self, slot):
        box = self.page.locator(slot).first.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.page.mouse.up()

    def audit(self):
        """Has axe look for serious faults in what is on the screen."""
        expect(self.page.locator("[aria-busy]")).to_have_count(0)
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE.read_text(encoding="utf-8") + ";0")
        found = self.page.evaluate("axe.run({resultTypes: ['violations'], preload: false}).then((r) => r.violations)")
        assert [(v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")] == []


@pytest.fixture
def user(tab, server):
    own = User(tab, server)
    for event in ("console", "pageerror"):
        tab.on(event, own.complain)
    yield own
    for event in ("console", "pageerror"):
        tab.remove_listener(event, own.complain)
    assert own.complaints == []


def test_from_a_dropped_workbook_to_published_files(user, server, utpc):
    page = user.page
    user.visit()
    user.sees("h1", "Make a timetable")
    assert server.token not in page.url
    user.audit()
    user.drop_file("term.xlsx", workbook(SHEETS))
    user.sees(".counts", "Sessions6Classes2Teachers2")
    user.audit()
    user.click("Next: solve", "link")
    user.click("Solve")
    user.sees(".banner", "6 sessions placed, and every rule holds")
    user.audit()
    user.click("See the timetable", "link")
    solved = server.starts()

    user.lift("Algebra")
    user.audit()
    free = int(page.locator(".slot.free").last.get_attribute("id").removeprefix("slot-"))
    user.release(f"#slot-{free}")
    user.sees("#toast", "Done")
    moved = [free, free + 120, free + 240, *solved[3:]]
    assert server.starts() == moved

    user.lift("Botany")
    user.release(f"#slot-{free}.forbidden")
    user.sees("#dialog .reasons", "red is busy")
    user.sees("#advice", "1 other move")
    user.audit()
    user.click("Do this")
    user.sees("#toast", "with 1 other move")
    assert (server.starts()[3:], server.starts()[0] != free) == (moved[:3], True)
    user.sees("#standing", "Every rule holds")
    user.click("Undo")
    user.sees("#toast", "Undone")
    page.reload()
    user.card("Algebra").click()
    user.sees("#inspector", "Fri 10 Sep, 16:00")
    assert server.starts() == moved
    user.audit()

    user.click("Absence", "link")
    page.get_by_label("Name").select_option("Ada")
    page.get_by_label("First day").select_option(label="Week 2, Fri 17 Sep")
    page.get_by_label("Reason").fill("illness")
    user.audit()
    user.click("Record it")
    user.sees(".banner", "The repair changes 1 session")
    user.sees("#changes tbody", "Week 2, Fri 17 Sep, 16:00")
    assert server.starts() == moved
    user.audit()
    user.click("Take these changes")
    user.click("Publish the changes", "link")
    user.click("Save and publish")
    user.sees("#published", "timetable.html")
    user.audit()

    model, published = server.folder / server.state["project"]["file"], server.folder / "term-published"
    for path in (server.folder / "term.timetable.json", published / "timetable.xlsx", published / "timetable.json"):
        assert utpc("check", model, path).status == 0
    rows = utp.load_timetable(utp.load(model), published / "timetable.xlsx").records()
    assert [row["week"] for row in rows if row["teachers"] == ["Ada"] and row["day"] == 5] == [1, 3]
    assert "BEGIN:VEVENT" in (published / "timetable.ics").read_text(encoding="utf-8")
    assert "illness" not in (published / "timetable.html").read_text(encoding="utf-8")
    with page.expect_popup() as opened:
        user.click("Open the page", "link")
    expect(opened.value.locator(".card").first).to_be_visible()
    opened.value.close()


def test_editing_by_keyboard_in_the_dark(user, server):
    page = user.page
    server.open("keys/term.utp")
    page.emulate_media(color_scheme="dark")
    user.visit("view=edit&teacher=ada")
    page.wait_for_selector(".card")
    user.press("Tab", "Enter", "ArrowDown", "ArrowDown")
    expect(user.card("art")).to_be_focused()
    user.press("Enter", "ArrowUp")
    user.sees("#spoken", "Week 1 has 3 free slots of 4")
    expect(page.locator(".slot:focus")).to_have_accessible_name(re.compile("09:00.*Forbidden.*ada"))
    user.press("Escape")
    expect(user.card("art")).to_be_focused()
    user.press("Enter", "ArrowRight")
    user.sees("#verdict", "costs 4")
    user.press("w")
    user.sees("#verdict", "costs 2")
    user.audit()
    user.press("Enter")
    user.sees("#standing", "cost 2")
    assert server.starts() == [9, 57, 34, 58]
    user.press("Control+z")
    user.sees("#standing", "cost 0")
    user.press("Control+y")
    user.sees("#standing", "cost 2")
    user.press("p")
    user.sees(".card:focus", "Pinned")
    user.press("ArrowLeft", "r")
    user.sees("#dialog", "Choose another room")
    user.press("Tab", "Enter")
    user.sees(".card:focus", "lab")
    user.press("Control+s")
    user.sees("#save", "Saved")

    user.click("Costs", "link")
    page.get_by_text("no Tuesdays").first.click()
    user.sees(".columns", "By person")
    user.audit()
    page.locator(".breaches a").first.click()
    expect(user.card("art")).to_be_focused()
    page.emulate_media(color_scheme="light")


@pytest.mark.parametrize("seed", SEEDS)
def test_each_slot_shows_what_the_checker_finds(user, server, seed):
    draw = random.Random(seed)
    text = "horizon { weeks 1 days mon..wed slots 4 } room a room b teacher x teacher y group g size 1\n"
    for n in range(6):
        own = f"rooms 1 of {draw.choice('ab')} teachers 1 of {draw.choice('xy')}"
        text += f"event e{n} {{ sessions 1 of {1 + n // 5}slots {own} class c{n} {{g}} }}\n"
    text += """rule no_overlap(each group) rule forbidden_slots(teacher x, wed) rule sequenced(class c0, class c1)
    prefer forbidden_slots(teacher y, mon) weight 3 prefer same_day(class c2, class c3) weight 5\n"""
    model = utp.loads(text)
    timetable = utp.solve(model, first=True).timetable
    server.open(f"verdicts{seed}/term.utp", utp.dumps(model.but(placed=timetable)))
    user.visit("view=edit&group=g")
    for _ in range(4):
        held, signs = draw.choice(timetable.placements), {}
        trials = {
            start: utp.Timetable(tuple(replace(each, start=start) if each is held else each for each in timetable))
            for start in range(12)
            if start % 4 + model.lengths_of(held)[0] <= 4
        }
        for start, trial in trials.items():
            change = (report := utp.check(model, trial)).cost[0] - utp.check(model, timetable).cost[0]
            signs[start] = "now" if start == held.start else "✕" if report.hard else f"{change:+}" if change else "✓"
        user.card(held.klass[0]).press("Enter")
        user.page.wait_for_selector(".slot")
        shown = user.page.locator(".slot").evaluate_all("(slots) => slots.map((slot) => [slot.id, slot.dataset.sign])")
        assert shown == [[f"slot-{start}", sign.replace("-", "\N{MINUS SIGN}")] for start, sign in signs.items()]
        start = draw.choice([start for start, sign in signs.items() if sign != "✕"])
        user.page.locator(f"#slot-{start}").click()
        timetable = trials[start]
        user.sees("#standing", re.compile(f"cost {utp.check(model, timetable).cost[0]}$"))
        user.page.wait_for_selector("#busy[hidden]", state="attached")


def test_errors_and_conflicts_are_shown_and_users_text_stays_text(user, server):
    page, hostile = user.page, "<img src=x onerror=alert(1)>"
    model = server.open("text/term.utp", f'{TERM}room "{hostile}" capacty 3')
    user.visit()
    user.sees(".banner", "1 error to correct")
    user.sees(".excerpt mark", "capacty")
    user.sees(".excerpt", hostile)
    user.audit()
    text = TERM.replace("course art", f'course art "{hostile}"').replace("teacher ada", 'teacher ada "علي"')
    model.write_text(f'{text}rule "{hostile}": forbidden_slots(teacher ada, mon..tue)', encoding="utf-8")
    user.sees("#notices", "term.utp changed on disk")
    user.click("Next: solve", "link")
    user.click("Solve")
    user.sees(".softening", hostile)
    user.audit()
    user.click("Soften rule")
    user.sees("#dialog", "term.utp, line")
    user.click("Soften it")
    user.sees(".banner", "4 sessions placed")
    user.click("Edit", "link")
    user.sees(".card b", hostile)
    user.sees("#directory", "\N{FIRST STRONG ISOLATE}علي\N{POP DIRECTIONAL ISOLATE}")
    assert page.locator("img").count() == 1

    user.drop_file("term.utp", (TERM + PLACED).encode())
    user.click("Keep both")
    user.sees("h1", "How term/term.utp was read")
    assert hostile in model.read_text(encoding="utf-8")


def test_a_pin_in_the_way_of_a_repair_is_named_and_solving_spares_the_repair(user, server):
    server.open("pins/term.utp")
    server.call("edit", edits=[{"action": "pin", "session": "maths.talk.a:1"}])
    server.call("absence", kind="teacher", name="ada", first=0, last=1)
    user.visit("view=absence")
    user.click("Unpin them, and repair")
    user.click("Take these changes")
    user.sees(".banner", "nothing more to repair")
    user.click("Solve", "link")
    user.click("Solve")
    user.sees(".banner", "Your timetable stays as it is")
