"""Spreading tasks over this machine's cores, or over an executor of the user's."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import loky

from pslib.errors import InputError
from pslib.experiments.task import Outcome, Task, failure, perform, rehearse

# Called with a task's position and its outcome, from any thread.
Deliver = Callable[[int, Outcome], None]

START_DELAY_SECONDS = 0.15  # a sweep that is over by then starts no process
IDLE_SECONDS = 120
STOP_SECONDS = 1

_idle_processes: deque[loky.ProcessPoolExecutor] = deque()


def lost(error: BaseException) -> Outcome:
    """The outcome of a run whose worker died. That says nothing about the run: it is not stored."""
    return failure(error) | {"stopped_by": "lost"}


@contextmanager
def on_executor(
    tasks: Sequence[Task], warm_up: Sequence[Task], deliver: Deliver, executor: Any
) -> Iterator[None]:
    """Submit the tasks to a `concurrent.futures` executor or a Dask client."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError("executor must be a concurrent.futures executor or a Dask client")
    rehearse(warm_up)
    futures = []
    try:
        for position, task in enumerate(tasks):
            futures.append(executor.submit(perform, task))
            futures[-1].add_done_callback(partial(_deliver_future, deliver, position))
        yield
    finally:
        for future in futures:
            future.cancel()


def _deliver_future(deliver: Deliver, position: int, future: Future[Outcome]) -> None:
    try:
        outcome = future.result()
    except BaseException as error:
        outcome = lost(error)
    deliver(position, outcome)


@contextmanager
def on_cores(
    tasks: Sequence[Task],
    warm_up: Sequence[Task],
    deliver: Deliver,
    workers: int | None,
    users_code: bool,
) -> Iterator[None]:
    """Run the tasks in one thread of this process and in `workers` - 1 other processes.

    The thread starts at once, while the processes are still loading the engine.
    """
    travelling = all(task.travels for task in tasks)
    others = min(workers or loky.cpu_count(), len(tasks)) - 1 if travelling else 0
    if others > 0:
        rehearse(warm_up)
    crew = _Crew(tasks, warm_up, deliver, reuse=not users_code)
    jobs = [crew.work_here, *[crew.work_elsewhere] * others]
    threads = [threading.Thread(target=job, name="pslib sweep", daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        crew.dismiss()
        threads[0].join(STOP_SECONDS)  # Python must not exit while a kernel is running


class _Crew:
    """Threads that take tasks from one queue. All but one hand them to a process of their own."""

    def __init__(
        self, tasks: Sequence[Task], warm_up: Sequence[Task], deliver: Deliver, reuse: bool
    ) -> None:
        self.waiting = deque(enumerate(tasks))
        self.warm_up, self.deliver = warm_up, deliver
        # A process from an earlier sweep may hold an older version of the user's modules.
        self.reuse = reuse
        self.over = threading.Event()
        self.busy: set[loky.ProcessPoolExecutor] = set()

    def dismiss(self) -> None:
        self.waiting.clear()
        self.over.set()
        for process in list(self.busy):
            process.shutdown(wait=False, kill_workers=True)

    def work_here(self) -> None:
        for position, task in self._turns():
            try:
                self.deliver(position, perform(task, self.over))
            except BaseException as error:
                self.deliver(position, lost(error))

    def work_elsewhere(self) -> None:
        if not (self.reuse and _idle_processes):
            self.over.wait(START_DELAY_SECONDS)
        # If no process will start, the remaining tasks fall to the thread that works here.
        with suppress(Exception):
            while self.waiting:
                process = self._ready_process()
                survived = all(self._hand_over(process, *turn) for turn in self._turns())
                if survived and self.reuse:
                    _idle_processes.append(process)
                else:
                    process.shutdown(wait=False)

    def _ready_process(self) -> loky.ProcessPoolExecutor:
        with suppress(IndexError, loky.BrokenProcessPool):
            if self.reuse:
                return self._warmed(_idle_processes.pop())
        start = partial(_start_worker, os.getpid())
        return self._warmed(loky.ProcessPoolExecutor(1, timeout=IDLE_SECONDS, initializer=start))

    def _warmed(self, process: loky.ProcessPoolExecutor) -> loky.ProcessPoolExecutor:
        process.submit(rehearse, self.warm_up).result()
        return process

    def _hand_over(self, process: loky.ProcessPoolExecutor, position: int, task: Task) -> bool:
        self.busy.add(process)
        try:
            outcome = process.submit(perform, task).result()
        except BaseException as error:
            outcome = lost(error)
        self.busy.discard(process)
        self.deliver(position, outcome)
        return outcome.get("stopped_by") != "lost"

    def _turns(self) -> Iterator[tuple[int, Task]]:
        with suppress(IndexError):
            while True:
                yield self.waiting.popleft()


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """A killed parent cannot dismiss its workers, so they watch for that themselves."""
    while os.name != "posix" or os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
