"""The web page of a synthetic campus: writing it, loading it and moving about in it. Usage: page.py TOOLS [SESSIONS]

TOOLS is the folder of campus.py. This needs chromium on the PATH.
"""

import shutil
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measure import python, row
from playwright.sync_api import sync_playwright

import utp
from utp.formats.page.document import page_text

RUNS = range(5)
# The timer runs once the frame that follows has been laid out and painted.
_PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_LOADED = f"async () => {{ {_PAINTED}; return performance.now(); }}"
_SWITCH = f"""async (address) => {{
    const began = performance.now();
    await new Promise((done) => {{ addEventListener("hashchange", done, {{once: true}}); location.hash = address; }});
    {_PAINTED};
    return performance.now() - began;
}}"""
_SEARCH = f"""async (text) => {{
    const began = performance.now(), box = document.getElementById("search");
    box.value = text;
    box.dispatchEvent(new Event("input"));
    {_PAINTED};
    return performance.now() - began;
}}"""


def report(step: str, milliseconds: list[float]) -> None:
    row(step, f"{median(milliseconds):.0f}", f"{max(milliseconds):.0f}")


def write(source: Path, path: Path) -> utp.Model:
    result = utp.solve(utp.load(source), time_limit=60)
    assert result.timetable is not None
    times = []
    for _ in RUNS:
        began = time.perf_counter()
        path.write_text(page_text(result.model, result.timetable), encoding="utf-8")
        times.append(1000 * (time.perf_counter() - began))
    print(f"{len(result.timetable):,} sessions, {path.stat().st_size / 1000:.0f} kB\n")
    row("Step", "Median ms", "Most ms")
    row(*["---"] * 3)
    report("Check and write", times)
    return result.model


def browse(model: utp.Model, path: Path) -> None:
    views = {
        "A group's week": f"group={model.groups[0].name}&week=6",
        "All of a room's weeks": f"room={model.rooms[0].name}&week=all",
        "The whole campus's week": "view=week&week=6",
        "The term": "view=term",
        "Room use": "view=rooms",
        "Teaching load": "view=load",
        "Rules": "view=rules",
    }
    with sync_playwright() as playwright:
        quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        loads = []
        for _ in RUNS:
            page.goto("about:blank")
            page.goto(path.as_uri())
            loads.append(page.evaluate(_LOADED))
        report("Load", loads)
        rounds = [[page.evaluate(_SWITCH, address) for address in views.values()] for _ in RUNS]
        for name, times in zip(views, zip(*rounds)):
            report(name, list(times))
        report("A key in the search box", [page.evaluate(_SEARCH, "lecture"[: run + 1]) for run in RUNS])


def main(tools: Path, sessions: int) -> None:
    with TemporaryDirectory() as folder:
        source, path = Path(folder, "campus.xml"), Path(folder, "campus.html")
        python("-B", tools / "campus.py", sessions, "loose", 1, source)
        browse(write(source, path), path)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 10_000)
