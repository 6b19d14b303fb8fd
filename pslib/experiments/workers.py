"""Spreading runs over this machine's cores, or over an executor of the user's."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import loky

from pslib.errors import InputError
from pslib.experiments.task import Outcome, Run, failure, perform, rehearsals, rehearse

# Called with a run and its outcome, from any thread.
Deliver = Callable[[tuple[Run, Outcome]], None]

START_DELAY_SECONDS = 0.15  # a sweep that is over by then starts no process
IDLE_SECONDS = 120
STOP_SECONDS = 1

_idle_processes: deque[loky.ProcessPoolExecutor] = deque()


def _outcome(get: Callable[[], Outcome]) -> Outcome:
    """A worker's death says nothing about its run, which is marked so that it is not stored."""
    try:
        return get()
    except BaseException as error:
        return failure(error) | {"stopped_by": "lost"}


@contextmanager
def on_executor(runs: Sequence[Run], deliver: Deliver, executor: Any) -> Iterator[None]:
    """Submit the runs to a `concurrent.futures` executor or a Dask client."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError("executor must be a concurrent.futures executor or a Dask client")
    rehearse(rehearsals(runs))
    with ExitStack() as at_the_end:
        for run in runs:
            future = executor.submit(perform, run)
            future.add_done_callback(lambda done, run=run: deliver((run, _outcome(done.result))))
            at_the_end.callback(future.cancel)
        yield


@contextmanager
def on_cores(
    runs: Sequence[Run], deliver: Deliver, workers: int | None, reuse: bool
) -> Iterator[None]:
    """Do the runs in one thread of this process and in `workers` - 1 other processes.

    The thread starts at once, while the processes load the engine. Each process is a pool of its
    own, because loky gives up all of a pool's work when one worker dies.
    """
    must_stay = any(run.stays for run in runs)
    others = 0 if must_stay else min(workers or loky.cpu_count(), len(runs)) - 1
    warm_up = list(rehearsals(runs)) if others > 0 else []
    rehearse(warm_up)
    waiting, over, busy = deque(runs), threading.Event(), set()

    def work_here() -> None:
        for run in _taken_from(waiting):
            deliver((run, _outcome(partial(perform, run, over))))

    def work_in(process: loky.ProcessPoolExecutor) -> None:
        for run in _taken_from(waiting):
            busy.add(process)
            outcome = _outcome(partial(_call, process, perform, run))
            busy.discard(process)
            deliver((run, outcome))
            if outcome.get("stopped_by") == "lost":
                return process.shutdown(wait=False)
        if reuse:
            _idle_processes.append(process)
        else:
            process.shutdown(wait=False)

    def work_elsewhere() -> None:
        over.wait(0 if reuse and _idle_processes else START_DELAY_SECONDS)
        with suppress(Exception):  # if no process will start, the runs fall to `work_here`
            while waiting:
                work_in(_ready_process(warm_up, reuse))

    jobs = [work_here, *[work_elsewhere] * others]
    threads = [threading.Thread(target=job, name="pslib sweep", daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        waiting.clear()
        over.set()
        for process in list(busy):
            process.shutdown(wait=False, kill_workers=True)
        threads[0].join(STOP_SECONDS)  # Python must not exit while a kernel is running


def _taken_from(waiting: deque[Run]) -> Iterator[Run]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def _call(process: loky.ProcessPoolExecutor, function: Callable[..., Any], argument: Any) -> Any:
    return process.submit(function, argument).result()


def _ready_process(warm_up: Sequence[Run], reuse: bool) -> loky.ProcessPoolExecutor:
    """An idle process if one may be reused, or else a new one, with its kernels loaded."""
    if reuse:
        with suppress(IndexError, loky.BrokenProcessPool):
            _call(process := _idle_processes.pop(), rehearse, warm_up)
            return process
    start = partial(_start_worker, os.getpid())
    process = loky.ProcessPoolExecutor(1, timeout=IDLE_SECONDS, initializer=start)
    _call(process, rehearse, warm_up)
    return process


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """A killed parent cannot dismiss its workers, so they watch for that themselves."""
    while os.name != "posix" or os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
