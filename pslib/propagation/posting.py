"""From an `IntegerModel` to a store and its propagators."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib import import_module

import numpy as np

from pslib.engine.compiling import loading
from pslib.engine.store import Store
from pslib.engine.struct import Ints
from pslib.propagation.constraints import Batch, Member, Range, batches_of
from pslib.propagation.creep import CreepWatch
from pslib.propagation.integers import IntegerModel, ends_of
from pslib.propagation.network import CREEP, Network
from pslib.propagation.pool import flat, places_in

#: A variable that spans at most this many values is kept as bits if a constraint removes single
#: values from it, if it has holes or if search branches on it. Others are kept as bounds.
MOST_BITS = 2**16
ALL_BITS = 2**26  # of all variables together; the narrowest come first
FEW_VALUES = 64  # a variable that spans no more is kept as bits in any case
#: So many runs of propagators at one node, and two for each constraint, may mean that bounds creep.
PATIENCE = 2**13


def new_network(model: IntegerModel, branched: Iterable[int], listed: int = 0) -> Network:
    """Make a store of a model's domains, and a network on it without constraints.

    Parameters
    ----------
    model : IntegerModel
    branched : iterable of int
        The variables that search branches on, which are kept as bits where there is room.
    listed : int
        So many of the first variables are kept as bits however wide they are.

    Returns
    -------
    Network
        The store is its `store`.
    """
    true = model.true
    model.apply_limits()
    domains, batches = model.domains, model._once(batches_of, model.constraints)
    low, high, holey = model._once(ends_of, domains)
    wanted = np.concatenate([flat([holey, branched]), *(batch.by_value for batch in batches)])
    spans = high - low
    wanted = np.flatnonzero((np.bincount(wanted, minlength=len(low)) > 0) & (spans < MOST_BITS))
    wanted = wanted[np.argsort(spans[wanted], kind="stable")]
    has_bits = (spans < FEW_VALUES) | (np.arange(len(low)) < listed)
    has_bits[wanted[spans[wanted].cumsum() < ALL_BITS]] = True
    members = cache(_members)
    values = {v: members(tuple(domains[v])) for v in holey if has_bits[v]}
    network = Network(Store.of_integers(low, high, has_bits, values))
    network.true = true
    if gapped := [Member(v, domains[v], true) for v in holey if not has_bits[v]]:
        _post(network, Batch(gapped), "the gaps in the domain")
    return network


def _members(ranges: Sequence[Range]) -> Ints:
    lows, highs = np.array(ranges).T
    return np.repeat(lows, highs - lows + 1) + places_in(highs - lows + 1)


def post_constraints(network: Network, model: IntegerModel) -> Iterator[None]:
    """Post a model's constraints class by class. Use it in `Model.prepare`.

    Parameters
    ----------
    network : Network
        From `new_network`.
    model : IntegerModel

    Yields
    ------
    None
        After each class, so that the search can pause.
    """
    if model.refuted:
        network.refute()
        return
    for batch in model._once(batches_of, model.constraints):
        _post(network, batch, type(batch[0]).__name__)
        yield
    network.python_constraints[CREEP] = CreepWatch(network, model.constraints).may_rest
    network.patience = PATIENCE + 2 * network.size


def _post(network: Network, batch: Batch, title: str) -> None:
    poster = type(batch[0]).propagator
    if isinstance(poster, str):
        module, _, name = poster.rpartition(".")
        with loading():
            poster = getattr(import_module(f"pslib.propagation.{module}"), name)
    with network.named(title):
        poster(network, batch)
