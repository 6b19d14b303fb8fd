"""The model's variables as columns of the programme.

A *listed* variable has an indicator for each value: a column that is 1 if it takes that value. A
function of a listed variable is listed on the same indicators, so that all that a value costs
shows in one reduced cost. Any other variable is one column.
"""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from pslib.engine.store import Store, is_interval
from pslib.families.csp.relaxation.programme import ONE, Programme, Terms, scaled, total

FEW_VALUES = 16  # a variable with no more is listed in any case
MOST_VALUES = 1024  # and up to here, if a constraint or a cost tells its values apart


class Listing(NamedTuple):
    columns: Sequence[int]  # of which exactly one is 1
    values: Sequence[int]  # the variable's value in each case


class Columns:
    """Columns are made when they are first asked for."""

    def __init__(self, programme: Programme, store: Store, by_value: Container[int]) -> None:
        self.programme, self._store, self._by_value = programme, store, by_value
        self.low, self.high = store.low.tolist(), store.high.tolist()
        self.sizes = store.sizes.tolist()
        self.listings: dict[int, Listing] = {}
        #: The listed variables that have indicators of their own.
        self.owners: list[int] = []
        #: The column of each variable that is not listed.
        self.plain: dict[int, int] = {}
        self._indicators: dict[int, dict[int, Terms]] = {}

    def listing(self, variable: int) -> Listing | None:
        if variable not in self.listings and variable not in self.plain:
            size = self.sizes[variable]
            most = MOST_VALUES if variable in self._by_value else FEW_VALUES
            if size == 1:
                self.listings[variable] = Listing([ONE], [self.low[variable]])
            elif size <= min(most, self.programme.room) and not is_interval(self._store, variable):
                columns = self.programme.columns(size)
                self.programme.equal(total(columns), 1)
                self.listings[variable] = Listing(columns, self.domain(variable))
                self.owners.append(variable)
        return self.listings.get(variable)

    def domain(self, variable: int) -> Sequence[int]:
        span = range(self.low[variable], self.high[variable] + 1)
        return span if len(span) == self.sizes[variable] else self._store.values(variable)

    def members(self, variable: int) -> Container[int]:
        """The domain, to look values up in."""
        domain = self.domain(variable)
        return domain if isinstance(domain, range) else set(domain)

    def image(self, source: int, target: int, function: Callable[[int], int | None]) -> Listing:
        """The target, as a function of a listed variable. Values with no image are forbidden."""
        (columns, values), allowed = self.listings[source], self.members(target)
        images, forbidden = [], []
        for column, image in zip(columns, map(function, values), strict=True):
            if image is None or image not in allowed:
                forbidden.append(column)
                image = self.low[target]
            images.append(image)
        if forbidden:
            self.programme.at_most(total(forbidden))
        self.programme.room -= len(columns) // 8
        return Listing(columns, images)

    def value(self, variable: int, factor: float = 1) -> Terms:
        if listing := self.listing(variable):
            pairs = zip(*listing, strict=True)
            return [(column, factor * value) for column, value in pairs if value]
        if variable not in self.plain:
            ends = self.low[variable], self.high[variable]
            self.plain[variable] = self.programme.columns(1, *ends)[0]
        return [(self.plain[variable], factor)]

    def truth(self, literal: int) -> Terms:
        value = self.value(literal >> 1)
        return value if literal & 1 else [(ONE, 1), *scaled(value, -1)]

    def indicators(self, variable: int) -> dict[int, Terms]:
        """By value, what is 1 if the variable takes it. Empty unless the variable is listed."""
        if variable not in self._indicators:
            listing = self.listing(variable)
            self._indicators[variable] = by_value(listing) if listing else {}
        return self._indicators[variable]


def by_value(listing: Listing) -> dict[int, Terms]:
    indicators: dict[int, Terms] = {}
    for column, value in zip(*listing, strict=True):
        indicators.setdefault(value, []).append((column, 1))
    return indicators
