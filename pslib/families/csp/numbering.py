"""Number a CSP's variables and values. Variables under one alldifferent share a numbering."""

from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain, compress, count
from typing import Any

import numpy as np

from pslib.engine.store import Store
from pslib.engine.struct import Floats, Ints
from pslib.errors import InputError
from pslib.families.csp.values import distinct, keys_of

#: The most that the widths of the variables' numberings may add up to.
MAX_CELLS = 500_000_000
_PRECISE = (int, float, np.integer, Fraction, Decimal)


class Values:
    """A domain with its numbers, ascending. Variables with the same domain share one."""

    def __init__(self, objects: Sequence[Any], numbers: Ints) -> None:
        self.objects, self.numbers = objects, numbers
        self.width = int(numbers[-1]) + 1 if len(numbers) else 0
        self._subsets: dict[bytes, Values] = {}

    def __len__(self) -> int:
        return len(self.objects)

    @cached_property
    def by_number(self) -> Any:
        """The values, to be indexed by their numbers."""
        if self.width == len(self):
            return self.objects
        return dict(zip(self.numbers.tolist(), self.objects, strict=True))

    @cached_property
    def number_of(self) -> dict[Hashable, int]:
        """The numbers, by the `key_of` each value."""
        return dict(zip(keys_of(self.objects), self.numbers.tolist(), strict=True))

    def subset(self, chosen: Sequence[bool]) -> "Values":
        key = bytes(chosen)
        if key not in self._subsets:
            objects = list(compress(self.objects, chosen))
            self._subsets[key] = Values(objects, self.numbers[np.flatnonzero(chosen)])
        return self._subsets[key]

    def spread(self, weights: Any) -> Floats:
        """A weight for each value, by number. Gaps repeat a neighbour, which keeps any order."""
        places = np.searchsorted(self.numbers, np.arange(self.width))
        return np.asarray(weights, dtype=float)[places]


def number_values(domains: list[tuple[Any, ...]], scopes: Iterable[Sequence[int]]) -> list[Values]:
    """Number the values of each variable, so that within a scope equal values have one number."""
    numbered: dict[int, Values] = {}
    known: dict[tuple[int, ...], dict[int, Values]] = {}
    for members in _components(len(domains), scopes):
        different = {id(domains[member]): domains[member] for member in members}
        if (key := tuple(different)) not in known:
            known[key] = dict(zip(key, _number_together(list(different.values())), strict=True))
        numbered |= {member: known[key][id(domains[member])] for member in members}
    return [numbered[variable] for variable in range(len(domains))]


def _components(variables: int, scopes: Iterable[Sequence[int]]) -> Iterable[list[int]]:
    component = [[variable] for variable in range(variables)]
    for scope in scopes:
        for variable in scope:
            one, other = component[scope[0]], component[variable]
            if one is not other:
                smaller, larger = (one, other) if len(one) < len(other) else (other, one)
                larger += smaller
                for member in smaller:
                    component[member] = larger
    return {id(members): members for members in component}.values()


def _number_together(domains: list[tuple[Any, ...]]) -> list[Values]:
    if len(domains) == 1:
        return [Values(domains[0], np.arange(len(domains[0])))]
    union = distinct(chain.from_iterable(domains))
    number_of = dict(zip(keys_of(union), count()))
    together = []
    for domain in domains:
        numbers = np.fromiter(map(number_of.__getitem__, keys_of(domain)), np.int64, len(domain))
        if (np.diff(numbers) < 0).any():  # the union has no order, or another one
            order = np.argsort(numbers)
            domain, numbers = tuple(domain[place] for place in order.tolist()), numbers[order]
        together.append(Values(domain, numbers))
    return together


def new_store(values: list[Values]) -> Store:
    """Every variable has bits, from word 0 on."""
    widths = np.array([one.width for one in values])
    if (cells := int(widths.sum())) > MAX_CELLS:
        raise InputError(
            f"{len(values):,} variables with {cells:,} values in all are too many: "
            f"the total must not pass {MAX_CELLS:,}"
        )
    holey = {variable: one.numbers for variable, one in enumerate(values) if len(one) < one.width}
    return Store.of_integers(0 * widths, widths - 1, widths >= 0, holey)


def lex_ranks(values: Values) -> Floats:
    """By number: the value itself if these are numbers that floats tell apart, else its place."""
    ranks = as_floats(values.objects)
    is_usable = ranks is not None and (np.diff(ranks) > 0).all()
    return values.spread(ranks if is_usable else values.numbers + 1)


def as_floats(numbers: Sequence[Any]) -> Floats | None:
    """None unless all are finite numbers that compute at least as precisely as floats."""
    if not all(issubclass(kind, _PRECISE) for kind in set(map(type, numbers))):
        return None
    try:
        floats = np.array(numbers, dtype=float)
    except (OverflowError, ValueError):
        return None
    return floats if np.isfinite(floats).all() else None


def are_integers(numbers: Sequence[Any]) -> bool:
    return all(issubclass(kind, int | np.integer) for kind in set(map(type, numbers)))
