"""Where jobs run: in processes here, or on a Dask cluster."""

import logging
import time
import uuid
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Event
from typing import Any

from utp.bench.jobs import Answer, Job, run
from utp.diagnostics import failure

_CONNECTING, _POLL, _ASKING = 10, 0.1, 0.5  # seconds


def locally(jobs: Sequence[Job], at_once: int) -> Generator[tuple[int, Answer], None, None]:
    """Run jobs on this machine, and yield each one's number and answer as it ends."""
    stop, pool = Event(), ThreadPoolExecutor(at_once)
    try:
        futures = {pool.submit(run, job, stop.is_set): number for number, job in enumerate(jobs)}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


class Cluster:
    """Runs jobs on a Dask cluster, which hands the job of a worker that dies to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise failure(
                "usage", "`--scheduler` needs Dask", hint="in a clone of utpc, run `pip install '.[dask]'`"
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client, self._address = Client(address, timeout=_CONNECTING, set_as_default=False), address
        except (OSError, ValueError, TypeError):
            hint = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
            raise failure("cluster", f"no Dask scheduler answers at `{address}`", hint=hint) from None
        self._signal = f"utpc-{uuid.uuid4()}"

    def threads(self) -> int:
        """Count the threads of all the workers."""
        return sum(self._client.nthreads().values())

    def compiling(self) -> float:
        """Return the most seconds that any run has so far waited for the compiler."""
        if self._client.status != "running":
            return 0.0
        return max((float(seconds) for _, seconds in self._client.get_events(self._signal)), default=0.0)

    def stop(self) -> None:
        """Tell the runs to end with what they have."""
        from distributed import Event as Signal

        if self._client.status == "running":
            Signal(self._signal, self._client).set()

    def close(self) -> None:
        """Stop the runs, and disconnect from the scheduler."""
        self.stop()
        self._client.close()

    def answers(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Answer] | None]:
        """Run jobs, and yield each one's number and answer as it ends, and None now and then while none does."""
        waiting = {self._client.submit(_remotely, job, self._signal, pure=False): n for n, job in enumerate(jobs)}
        while waiting:
            if self._client.status != "running":
                raise failure("cluster", f"the scheduler at `{self._address}` has gone", hint="run this again to go on")
            for future in [future for future in waiting if future.done()]:
                yield waiting.pop(future), self._answer(future)
            time.sleep(_POLL)
            yield None

    def _answer(self, future: Any) -> Answer:
        try:
            answer: Answer = future.result()
            return answer
        except Exception as error:  # whatever went wrong on another machine
            if type(error).__name__ != "KilledWorker":
                hint = "every worker needs this release of utpc; run this again to go on"
                raise failure("cluster", f"a worker failed: {type(error).__name__}: {error}", hint=hint) from None
            return {"status": "crashed", "note": "every worker that ran it died"}


def _remotely(job: Job, name: str) -> Answer:
    from distributed import Event as Signal
    from distributed import get_worker

    signal, asked = Signal(name), time.monotonic()

    def stopped() -> bool:
        nonlocal asked
        if time.monotonic() < asked + _ASKING:
            return False
        asked = time.monotonic()
        return bool(signal.is_set())

    return run(job, stopped, lambda seconds: get_worker().log_event(name, seconds))
