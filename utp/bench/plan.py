"""What an experiment runs."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from utp import api
from utp.bench.child import DIRECT
from utp.bench.jobs import Job, packed
from utp.diagnostics import Log, Source, did_you_mean, failure
from utp.generating.instance import generate
from utp.generating.recipe import place_of, read_toml, recipe_of
from utp.model.model import Model
from utp.solving.backend import split_option
from utp.solving.searchers import searcher_of

_KEYS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("title", "before", "after"), (str,)),
    **dict.fromkeys(("seeds", "effort", "workers", "memory_limit"), (int,)),
    **dict.fromkeys(("backends", "instances"), (list,)),
    "time_limit": (int, float),
    "costs_only": (bool,),
}


class Instance(NamedTuple):
    """A model that an experiment runs, with the file that is sent to each run."""

    name: str
    model: Model
    suffix: str
    content: bytes
    published: Mapping[str, str]  # other people's figures, by heading
    backends: Sequence[str] = ()  # those of the plan that it is run with, if not all


class Run(NamedTuple):
    """One instance with one back end and one seed."""

    instance: Instance
    entry: str  # a back end, perhaps with options, as in `milp:solver=cbc`
    job: Job

    @property
    def key(self) -> str:
        """A digest of the job, which is the same for a run that would only repeat this one."""
        return hashlib.sha256(repr(self.job).encode() + self.job.content).hexdigest()[:20]


@dataclass(slots=True, kw_only=True)
class Plan:
    """An experiment: its instances, back ends, seeds and limits, and the text around its tables."""

    title: str = "Results"
    before: str = ""
    after: str = ""
    costs_only: bool = False
    backends: list[str] = field(default_factory=lambda: ["auto"])
    seeds: int = 1
    time_limit: float | None = None
    effort: int | None = None
    workers: int | None = None
    memory_limit: int | None = None
    instances: list[Instance] = field(default_factory=list)

    def runs(self) -> Iterator[Run]:
        """Yield every run, seed by seed."""
        limit = self.time_limit or (None if self.effort else api.TIME_LIMIT)
        for seed in range(self.seeds):
            for each in self.instances:
                for entry in dict.fromkeys(b for b in self.backends if b in (each.backends or self.backends)):
                    backend, options = backend_of(entry)
                    limits: dict[str, Any] = {
                        "effort": self.effort,
                        "workers": self.workers,
                        "megabytes": self.memory_limit,
                    }
                    job = Job(
                        suffix=each.suffix,
                        content=each.content,
                        backend=backend,
                        options=options,
                        seed=seed,
                        time_limit=limit and float(limit),
                        **limits,
                    )
                    yield Run(each, entry, job)


def backend_of(entry: str) -> tuple[str, dict[str, str]]:
    """Split an entry such as `milp:solver=cbc` into a back end's name and its options."""
    name, _, rest = entry.partition(":")
    try:
        return name, dict(split_option(each) for each in rest.split(",") if each)
    except ValueError:
        hint = "write it like `milp:solver=cbc`"
        raise failure("usage", f"`{entry}` is no back end with options", hint=hint) from None


def plan_of(paths: Sequence[Path], sizes: Sequence[int], flags: Mapping[str, Any]) -> Plan:
    """Make one plan from files, sizes to generate, and flags.

    Each path is a model, or a plan in TOML. A flag that is given overrules a plan.
    """
    settings, instances, log = dict[str, Any](), list[Instance](), Log()
    for path in paths:
        with log:
            own, source = (
                _read_plan(path) if path.suffix.lower() == ".toml" else ({"instances": [{"file": path.name}]}, None)
            )
            for each in own.pop("instances", ()):
                with log:
                    instances.append(_instance(each, path.parent, source))
            settings |= own
    instances += (_instance({"sessions": size, "feasible": True}, Path(), None) for size in sizes)
    plan = Plan(**settings | {key: value for key, value in flags.items() if value})
    for entry in plan.backends:
        with log:
            backend, options = backend_of(entry)
            with searcher_of("auto" if backend == DIRECT else backend, True, **options):
                pass
    if flags.get("backends"):  # the flag also overrules each instance's own choice
        instances = [each._replace(backends=()) for each in instances]
    for each in instances:
        for entry in (entry for entry in each.backends if entry not in plan.backends):
            message = f"`{each.name}` is to be run with `{entry}`, which is not among the plan's `backends`"
            log.error("plan", message, None)
    log.raise_errors()
    if not instances:
        raise failure("usage", "there is nothing to run", hint="name models or a plan, or give `--sessions 500`")
    names = [each.name for each in instances]
    plan.instances = [
        each._replace(name=each.name + (f" ({n + 1})" if names.count(each.name) > 1 else ""))
        for n, each in enumerate(instances)
    ]
    return plan


def _read_plan(path: Path) -> tuple[dict[str, Any], Source]:
    (values, source), log = read_toml(path), Log()
    for key, value in values.items():
        items = {"backends": str, "instances": dict}.get(key)
        if key not in _KEYS:
            log.error("plan", f"a plan has no `{key}`", place_of(source, key), did_you_mean(key, _KEYS))
        elif type(value) not in _KEYS[key] or (items and not all(isinstance(each, items) for each in value)):
            log.error(
                "plan",
                f"`{key}` cannot be {value!r:.40}",
                place_of(source, key),
                "docs/how-to/experiments.md has the form",
            )
        elif type(value) in (int, float) and not 0 < value < 10**15:
            log.error("plan", f"`{key}` must be more than 0", place_of(source, key))
    log.raise_errors()
    return values, source


def _instance(given: Mapping[str, Any], folder: Path, source: Source | None) -> Instance:
    rest = dict(given)
    name, file, published = rest.pop("name", None), rest.pop("file", None), rest.pop("published", {})
    if not isinstance(backends := rest.pop("backends", []), list) or not all(isinstance(b, str) for b in backends):
        raise failure("plan", "an instance's `backends` is a list of names", place_of(source, "backends"))
    if not isinstance(published, dict) or (file is not None and (rest or not isinstance(file, str))):
        message = "an instance has a `file` or else the generator's keys, and perhaps a `name` and a table `published`"
        raise failure("plan", message, place_of(source, "file" if file else "published"))
    path = None if file is None else folder / file
    model = api.load(path) if path else generate(recipe_of(rest, source)).model
    usual = path.stem if path else f"generated-{model.index.session_count}"
    figures = {key: str(value) for key, value in published.items()}
    return Instance(str(name or usual), model, *packed(model, path), figures, backends)
