"""`utpc bench` and `solve --scheduler`, on real processes and a real Dask cluster on loopback."""

import csv
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import psutil
import pytest

import utp
from utp.bench import jobs
from utp.bench.portfolio import solve_on
from utp.solving.budget import Budget

# Three sessions in two slots: one pair must overlap.
PRICED = (
    "horizon { weeks 1 days 1 slots 2 } event e { sessions 1 of 1slot class a class b class c } prefer no_overlap(all)"
)
EASY = "horizon { weeks 1 days 1 slots 2 } event e { sessions 2 of 1slot class a }"
CLASSES = " ".join(f"class k{number}" for number in range(40))
SLOW = f"horizon {{ weeks 1 days 5 slots 6 }} event e {{ sessions 2 of 1slot {CLASSES} }} prefer no_overlap(all)"
CLUSTER = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}


def write(name, text):
    Path(name).write_text(text)
    return name


def recorded():
    return [json.loads(line) for line in Path("out/runs.jsonl").read_text().splitlines() if line.endswith("}")]


def runs_of(parent):
    found = []
    for process in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.Error):
            found += [process] * ("utp.bench.child" in process.cmdline())
    return found


def until(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("it never happened")


def test_a_plan_is_tabulated_and_resumed(utpc):
    write("a|b.utp", f'include "{write("inner.utp", PRICED)}"')
    write("p.toml", 'backends = ["cp", "direct"]\n[[instances]]\nfile = "a|b.utp"\npublished = { theirs = "9.5" }')
    assert utpc("bench", "p.toml", "-o", "out").status == 0
    assert [(each["backend"], each["status"], each["cost"]) for each in recorded()] == [
        (b, "optimal", [1]) for b in ("cp", "direct")
    ]
    assert all(
        each["megabytes"] > 20 and each["seconds"] > each["build_seconds"] + each["solve_seconds"]
        for each in recorded()
    )
    assert "| a\\|b | 1 | 1 | 9.5 |" in Path("out/table.md").read_text()
    (row,) = csv.DictReader(Path("out/table.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["sessions"], row["direct cost"], float(row["cp BT"])) == ("3", "1", recorded()[0]["build_seconds"])
    assert (row["cp bound"], row["cp gap"]) == ("1", "0")
    assert "direct" in {each.text for each in ElementTree.parse("out/table.svg").iter()}
    first, whole = recorded()[0], Path("out/runs.jsonl").read_text()
    write("out/runs.jsonl", whole[:-20])
    assert "2 runs, of which 1 were done before" in utpc("bench", "p.toml", "-o", "out").out
    assert (recorded()[0], len(recorded())) == (first, 2)


def test_a_crash_is_recorded_and_the_rest_go_on(utpc):
    with ThreadPoolExecutor() as pool:
        killer = pool.submit(lambda: until(lambda: runs_of(None))[0].kill())
        assert utpc("bench", write("slow.utp", SLOW), write("easy.utp", EASY), "-o", "out").status == 0
        killer.result()
    assert [each["status"] for each in recorded()] == ["crashed", "optimal"]


def test_limits_are_kept_from_outside(utpc, monkeypatch):
    assert utpc("bench", write("m.utp", SLOW), "--backend", "cp", "--memory-limit", 40, "-o", "out").status == 0
    monkeypatch.setattr(jobs, "_GRACE", -29.9)
    assert utpc("bench", "m.utp", "--time-limit", 30, "-o", "out").status == 0
    assert ([each["status"] for each in recorded()], runs_of(None)) == (["memory", "timeout"], [])


def test_a_result_is_checked_by_whoever_asked(tmp_path):
    utp.solve(model := utp.loads(PRICED)).save(tmp_path / "t.json")
    answer = {"status": "optimal", "timetable": (tmp_path / "t.json").read_text()}
    assert [jobs.checked(model, answer | {"cost": [cost]})[0]["status"] for cost in (0, 1)] == ["wrong", "optimal"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "nothing to run"),
        ("m.utp --backend clp", "did you mean `cp`?"),
        ("m.utp --backend cp:x=1", "takes no `x`"),
        ("p.toml", "did you mean `seeds`?"),
    ],
)
def test_what_is_refused(utpc, words, cause):
    write("m.utp", EASY), write("p.toml", "seed = 3")
    run = utpc("bench", *words.split(), "-o", "out")
    assert (run.status, cause in run.err, Path("out").exists()) == (2, True, False)


def test_on_a_cluster(utpc, tmp_path_factory):
    """The workers have another folder than ours. One is killed in mid-run, and no result is lost."""
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=2, **CLUSTER) as cluster, Client(cluster, set_as_default=False) as client:
        client.run(os.chdir, str(tmp_path_factory.mktemp("elsewhere")))
        victim, address = next(iter(client.run(os.getpid).values())), cluster.scheduler_address
        write("m.utp", f'include "{write("inner.utp", SLOW)}"')

        def kill():
            (orphan,) = until(lambda: runs_of(victim))
            psutil.Process(victim).kill()
            until(lambda: not orphan.is_running() or orphan.status() == psutil.STATUS_ZOMBIE)

        with ThreadPoolExecutor() as pool:
            killer = pool.submit(kill)
            flags = ["--backend", "search", "--effort", 10, "--workers", 1, "--scheduler", address]
            assert utpc("bench", "m.utp", "--seeds", 2, *flags, "-o", "out").status == 0
            killer.result()
        alone = [utp.solve(utp.load("m.utp"), "search", seed=seed, effort=10, workers=1).cost for seed in range(2)]
        assert alone[0] != alone[1], "lower the effort, or a wrong seed would pass"
        assert sorted((each["seed"], each["cost"]) for each in recorded()) == list(enumerate(alone))
        client.wait_for_workers(2)
        run = utpc("solve", "m.utp", *flags, "--json", "-o", "t.json")
        assert (run.json["cost"], utpc("check", "m.utp", "t.json", "--json").json["cost"]) == (min(alone),) * 2
        assert utpc("solve", write("no.utp", PRICED.replace("prefer", "rule")), "--scheduler", address).status == 1


# Python runs this as each process starts. Loading then passes for compiling, until the test has heard of that.
SLOW_COMPILER = """
import os, time
from utp_search.jit import cache
def kept(enter, announce, real=cache.kept):
    with open({log!r}, "a") as log:
        log.write("compiled ")
    announce()
    for _ in range(3000):
        time.sleep(0.02 * (not os.path.exists({heard!r})))
    return real(enter, announce)
cache.kept = kept
"""


def test_a_cluster_waits_for_a_worker_that_compiles(tmp_path, monkeypatch):
    from distributed import LocalCluster

    log, heard = tmp_path / "log", tmp_path / "heard"
    (tmp_path / "sitecustomize.py").write_text(SLOW_COMPILER.format(log=str(log), heard=str(heard)))
    monkeypatch.syspath_prepend(tmp_path)
    deadline = time.monotonic() + 600
    budget = Budget(deadline=deadline, report=lambda progress: progress.compiling and heard.touch())
    job = jobs.Job(suffix="", content=b"", backend="search", effort=20, workers=1)
    with LocalCluster(n_workers=1, **CLUSTER) as cluster:
        result = solve_on(cluster.scheduler_address, utp.loads(PRICED), Path("m.utp"), job, budget)
    assert (result.cost, heard.exists(), log.read_text()) == ([1], True, "compiled ")
    assert budget.deadline > deadline


def test_an_instance_may_be_run_with_only_some_back_ends(utpc):
    plan = 'costs_only = true\nbackends = ["search", "evolve:method=brkga"]\n'
    plan += '[[instances]]\nsessions = 40\nbackends = ["{}"]\n'
    Path("plan.toml").write_text(plan.format("evolve:method=brkga"))
    run = utpc("bench", "plan.toml", "--effort", 20, "-o", "results")
    assert (run.status, "1 run," in run.out + run.err) == (0, True)
    assert not Path("results/table.svg").exists()
    assert "evolve:method=brkga" in Path("results/runs.csv").read_text()
    Path("plan.toml").write_text(plan.format("cp"))
    assert "`cp`, which is not among" in utpc("bench", "plan.toml", "-o", "results").err
