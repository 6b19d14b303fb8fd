"""Background work in which the latest request wins."""

import atexit
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any


def _ignore(text: str) -> None:
    """Progress goes nowhere when nobody is watching.

    Parameters
    ----------
    text : str
        A line of progress or a picture, which is dropped.
    """


@dataclass
class Job:
    """What a computation gets from the explorer that asked for it.

    Attributes
    ----------
    stop : threading.Event
        Set by the Stop button or by the next change: return soon, with the best so far.
    cancelled : bool
        The settings have changed, so whatever is returned will be thrown away.
    say : callable
        Shows a line of progress, given as text.
    show : callable
        Shows an interim picture, given as HTML.
    live : bool
        False when the result is a frame for a report, and nobody watches its progress.
    """

    stop: threading.Event = field(default_factory=threading.Event)
    cancelled: bool = False
    say: Callable[[str], None] = _ignore
    show: Callable[[str], None] = _ignore
    live: bool = False


class Worker:
    """Runs one task at a time off the main thread. A new task cancels all before it.

    Its jobs report through `say` and `show`. `job` is the latest, which may still be waiting.
    """

    def __init__(self, say: Callable[[str], None], show: Callable[[str], None]) -> None:
        self._say, self._show = say, show
        self._lock = threading.RLock()
        self.job = Job()
        self._waiting: Callable[[], None] | None = None
        self.idle = threading.Event()
        self.idle.set()
        _workers.add(self)

    def submit(self, task: Callable[[Job], None], announce: Callable[[], None]) -> None:
        """Run `task(job)` next. No earlier job publishes anything after `announce()`."""
        job = Job(live=True)
        job.say = partial(self.publish, job, self._say)
        job.show = partial(self.publish, job, self._show)
        with self._lock:
            self.cancel()
            self.job, self._waiting = job, partial(task, job)
            announce()
            if self.idle.is_set():
                self.idle.clear()
                threading.Thread(target=self._work, name="pslib explorer", daemon=True).start()

    def publish(self, job: Job, update: Callable[..., None], *arguments: Any) -> None:
        """Call `update` unless `job` has been cancelled."""
        with self._lock:
            if not job.cancelled:
                update(*arguments)

    def cancel(self) -> None:
        """Stop the current job and discard its result."""
        with self._lock:
            self.job.cancelled = True
            self._waiting = None
            self.job.stop.set()

    def _work(self) -> None:
        while True:
            with self._lock:
                task, self._waiting = self._waiting, None
                if task is None:
                    self.idle.set()
                    return
            task()


_workers: weakref.WeakSet[Worker] = weakref.WeakSet()


@atexit.register
def _cancel_all() -> None:
    """Compiled code must not run on while the interpreter frees its arrays."""
    for worker in list(_workers):
        worker.cancel()
        worker.idle.wait(1)
