"""What is left of a Latin square at a node."""

import numpy as np

from pslib.engine.bits import unpack
from pslib.engine.struct import Ints
from pslib.families.latin.model import LatinModel


class OpenHoles:
    """The unfixed holes. Option k puts `symbols[k]` into hole `holes[k]`; `holes` ascends.

    Forward checking has already taken the fixed holes' symbols out of their rows and columns.
    """

    def __init__(self, model: LatinModel) -> None:
        domains = unpack(model.store.domains[: model.decisions])
        self._model, self._values = model, domains.argmax(axis=1)
        self._unfixed = np.flatnonzero(model.store.sizes[: model.decisions] > 1)
        self.count, self.order = len(self._unfixed), model.problem.order
        self.holes, self.symbols = domains[self._unfixed].nonzero()
        # Each option claims its symbol in a row and in a column: numbers below 2 × order².
        self.row_claims = model.rows[self._unfixed][self.holes] * self.order + self.symbols
        columns = self.order + model.columns[self._unfixed][self.holes]
        self.column_claims = columns * self.order + self.symbols

    def square(self, options: Ints) -> list[list[int]]:
        """The square in which each open hole takes its one of these options."""
        self._values[self._unfixed[self.holes[options]]] = self.symbols[options]
        return self._model.decode(self._values.tolist())
