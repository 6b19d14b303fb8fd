"""The process in which `pslib lab` compiles every kernel, starting with those of a small TSP."""

import os
import threading
import time
from pathlib import Path

LOOK_SECONDS = 0.05
QUIET_SECONDS = 5  # longer than any one function takes to compile


class CacheWatch:
    """Called before each compilation, it waits for as long as others write to the cache."""

    def __init__(self, folders: set[Path]) -> None:
        self._folders = folders
        self._written: set[tuple[Path, int]] = set()
        self._count = self.look()

    def __call__(self, message: str) -> None:
        self._count += 1  # for our own last compilation
        while (count := self.look()) > self._count:
            self._count = count
            time.sleep(QUIET_SECONDS)
        self._count = count

    def look(self) -> int:
        """Note the entries that are in the cache at this moment, and count all that were seen."""
        files = (path for folder in self._folders for path in folder.glob("*.nbc"))
        self._written.update({(path, path.stat().st_mtime_ns) for path in files})
        return len(self._written)

    def keep_looking(self) -> None:
        """Our own entry for a function would hide one that another process wrote just before."""
        while True:
            time.sleep(LOOK_SECONDS)
            self.look()


def compile_ahead() -> None:
    """Compile a small TSP's kernels, then the others, but pause while a notebook compiles."""
    from numba.core.caching import FunctionCache

    import pslib
    from pslib.engine.compiling import compile_listeners
    from pslib.engine.kernel import INTERPRETED
    from pslib.solving.groups import best_groups
    from pslib.solving.warm_up import compile_all, kernels

    every = [] if INTERPRETED else kernels()
    try:
        folders = {Path(FunctionCache(kernel).cache_path) for kernel in every}
    except (RuntimeError, OSError):  # no cache can be written, so no notebook would gain
        return
    compile_listeners[:] = [watch := CacheWatch(folders)]
    threading.Thread(target=watch.keep_looking, daemon=True).start()
    for branching in ("labelling", "partitioning"):
        first = pslib.solve(pslib.generate.tsp(15), branching=branching)
        best_groups(first.problem, first.options, threading.Event())
    compile_all()


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    compile_ahead()
