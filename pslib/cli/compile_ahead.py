"""The process in which `pslib lab` compiles every kernel, those of the first race first."""

import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path


class Overtaken(Exception):
    """Another process is compiling too."""


class CacheWatch:
    """Called before each compilation, it notices what other processes have added to the cache."""

    def __init__(self, folders: set[Path]) -> None:
        self._folders = folders
        self._seen = self._entries()

    def __call__(self, message: str) -> None:
        earlier, self._seen = self._seen, self._entries()
        if len(self._seen - earlier) > 1:  # one is our own last compilation
            raise Overtaken

    def _entries(self) -> set[tuple[Path, int]]:
        indexes = (path for folder in self._folders for path in folder.glob("*.nbi"))
        return {(path, path.stat().st_mtime_ns) for path in indexes}


def compile_ahead() -> None:
    """Compile the first race's kernels, unless a notebook gets to them too, and then the others."""
    import pslib
    from pslib.engine.caching import cache_for
    from pslib.engine.compiling import address_of, compile_listeners
    from pslib.engine.kernel import INTERPRETED
    from pslib.solving.warm_up import kernels

    every = [] if INTERPRETED else list(kernels())
    try:
        folders = {Path(cache_for(kernel, _quiet).cache_path) for kernel in every}
    except NotImplementedError:  # no cache can be written, so no notebook would gain
        return
    compile_listeners[:] = [CacheWatch(folders)]
    with suppress(Overtaken):
        for branching in ("labelling", "partitioning"):
            pslib.solve(pslib.generate.tsp(15), branching=branching)
    compile_listeners[:] = [_quiet]
    # Every search needs the first ones, so a notebook that has overtaken us is busy with those.
    for kernel in reversed(every):
        address_of(kernel)


def _quiet(message: str) -> None:
    """JupyterLab's terminal is no place for our news."""


def _end_with_server() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server asks before it obeys Ctrl-C
    if hasattr(os, "nice"):
        os.nice(19)
    threading.Thread(target=_end_with_server, daemon=True).start()
    compile_ahead()
