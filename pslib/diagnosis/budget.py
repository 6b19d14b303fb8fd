"""A share of a diagnosis's time."""

import threading

from pslib.engine.compiling import search_clock


class Budget:
    """So many seconds from now, compiling apart. It ends at once if `stop` is set."""

    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self.stop, self._end = stop, search_clock() + seconds

    @property
    def left(self) -> float:
        return 0.0 if self.stop and self.stop.is_set() else max(0.0, self._end - search_clock())

    def part(self, share: float) -> "Budget":
        """A share of what is left. What the part does not use stays in the whole."""
        return Budget(share * self.left, self.stop)
