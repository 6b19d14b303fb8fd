"""Constraints over a store, and propagation to a fixpoint.

A propagator is a kernel ``(data, index) -> status`` for the constraints of one kind; `index` says
which of them to run. Reactions are cheaper kernels that see single events and run first.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np

from pslib.engine.kernel import Hook, dispatch, helper, hook_table, inline
from pslib.engine.store import Store
from pslib.engine.struct import Ints, IntTable, Struct, ints

# What a propagator returns.
FAILED = 0
STABLE = 1  # running it again now would remove nothing
CHANGED = 2  # its own removals may let it remove more
UNFINISHED = 3  # it used up the slice and must run again
NEEDS_PYTHON = 4  # from `propagate` only: constraint `store.culprit` is a Python function

# A constraint waits until every constraint of a lower priority is stable.
CHEAP, NORMAL, COSTLY = 0, 1, 2
PRIORITIES = 3
NEVER = -1  # the constraint works through reactions alone

CODE, DATA, INDEX, PRIORITY = 0, 1, 2, 3  # columns of `Network.constraints`


class Scopes(Struct):
    """Lists of integers, laid end to end: list i is ``members[start[i]:start[i + 1]]``."""

    start: Ints
    members: Ints

    @classmethod
    def of(cls, lists: Sequence[Iterable[int]]) -> "Scopes":
        members = [list(items) for items in lists]
        start = np.cumsum([0, *map(len, members)])
        return cls(start=start, members=np.fromiter(chain.from_iterable(members), np.int64))

    @classmethod
    def grouped(cls, keys: Ints, members: Ints, lists: int) -> "Scopes":
        """List k holds the members whose key is k, in their order."""
        start = np.concatenate([[0], np.bincount(keys, minlength=lists).cumsum()])
        return cls(start=start, members=members[np.argsort(keys, kind="stable")])

    @property
    def lengths(self) -> Ints:
        return self.start[1:] - self.start[:-1]

    @property
    def owners(self) -> Ints:
        """For each entry of `members`, the list it is in."""
        return np.repeat(np.arange(len(self.start) - 1), self.lengths)


class Network(Struct):
    """Add constraints and reactions, then `close` the network before searching."""

    store: Store
    constraints: IntTable
    watchers: Scopes  # the constraints on each variable
    failures: Ints  # by constraint, for dom/wdeg
    objective: int  # the constraint that compares the bound with the cutoff, or -1

    fix_reaction_count: int
    fix_reactions: IntTable  # (code, data), called with each variable that becomes fixed
    change_reaction_count: int
    change_reactions: IntTable  # (code, data), called with each trail entry

    seen: int  # trail entries already turned into wake-ups
    waiting: Ints  # by constraint: 1 if queued, or never to be queued
    queues: IntTable  # a ring for each priority
    ring_mask: int
    heads: Ints
    tails: Ints

    def __init__(self, store: Store) -> None:
        super().__init__(store=store, objective=-1)
        self.size = 0
        self.python_constraints: dict[int, Callable[[], bool | None]] = {}
        self._blocks: list[tuple[Hook | None, Scopes, int]] = []
        self._on_fix: list[Hook] = []
        self._on_change: list[Hook] = []

    def add(self, propagator: Hook | None, scopes: Scopes, priority: int = NORMAL) -> int:
        """Add a constraint for each scope, and return the number of the first."""
        self._blocks.append((propagator, scopes, priority))
        first, self.size = self.size, self.size + len(scopes.start) - 1
        return first

    def add_python(self, propagator: Callable[[], bool | None], scope: Iterable[int]) -> int:
        """Add a constraint that narrows the store from Python.

        It returns False on a fail, or None to be called again after a look at the clock.
        """
        number = self.add(None, Scopes.of([scope]), COSTLY)
        self.python_constraints[number] = propagator
        return number

    def on_fix(self, reaction: Hook) -> None:
        self._on_fix.append(reaction)

    def on_change(self, reaction: Hook) -> None:
        self._on_change.append(reaction)

    def close(self) -> None:
        """Index the constraints and queue them all for the root."""
        self.constraints = ints(self.size, 4)
        variables, owners, first = [ints(0)], [ints(0)], 0
        for hook, scopes, priority in self._blocks:
            indices = np.arange(len(scopes.start) - 1)
            rows = self.constraints[first : first + len(indices)]
            rows[:] = (hook.code, hook.data, 0, priority) if hook else (0, 0, 0, priority)
            rows[:, INDEX] = indices
            variables.append(scopes.members)
            owners.append(first + scopes.owners)
            first += len(indices)
        self.watchers = Scopes.grouped(
            np.concatenate(variables), np.concatenate(owners), self.store.variables
        )
        self.failures = ints(self.size + 1)  # the spare entry takes fails with no culprit
        self.fix_reactions, self.fix_reaction_count = hook_table(self._on_fix), len(self._on_fix)
        self.change_reactions = hook_table(self._on_change)
        self.change_reaction_count = len(self._on_change)
        self._queue_everything()

    def _queue_everything(self) -> None:
        self.ring_mask = (1 << self.size.bit_length()) - 1
        self.queues = ints(PRIORITIES, self.ring_mask + 1)
        self.heads, self.tails = ints(PRIORITIES), ints(PRIORITIES)
        self.waiting = ints(self.size, fill=1)
        for priority in range(PRIORITIES):
            members = np.flatnonzero(self.constraints[:, PRIORITY] == priority)
            self.queues[priority, : len(members)] = members
            self.tails[priority] = len(members)


@inline
def wake(network: Network, constraint: int) -> None:
    """Queue a constraint unless it is waiting already."""
    if not network.waiting[constraint]:
        network.waiting[constraint] = 1
        priority = network.constraints[constraint, PRIORITY]
        network.queues[priority, network.tails[priority] & network.ring_mask] = constraint
        network.tails[priority] += 1


@inline
def _next_constraint(network: Network) -> int:
    for priority in range(PRIORITIES):
        head = network.heads[priority]
        if head != network.tails[priority]:
            network.heads[priority] = head + 1
            return network.queues[priority, head & network.ring_mask]
    return -1


@helper
def forget_events(network: Network) -> None:
    """Empty the queues, after a fail or a backtrack."""
    constraint = _next_constraint(network)
    while constraint >= 0:
        network.waiting[constraint] = 0
        constraint = _next_constraint(network)
    network.seen = network.store.trail_length


@inline
def _react(reactions: IntTable, reaction_count: int, argument: int) -> bool:
    for i in range(reaction_count):
        if dispatch(reactions[i, CODE], reactions[i, DATA], argument) == FAILED:
            return False
    return True


@inline
def _notice_changes(network: Network, trail_length: int) -> bool:
    store, watchers = network.store, network.watchers
    for entry in range(network.seen, trail_length):
        variable = store.trail_variable[entry]
        for i in range(watchers.start[variable], watchers.start[variable + 1]):
            wake(network, watchers.members[i])
        if not _react(network.change_reactions, network.change_reaction_count, entry):
            return False
    store.work += 10 * (trail_length - network.seen)
    network.seen = trail_length
    return True


@inline
def _run_reactions(network: Network) -> bool:
    store = network.store
    while store.fixed_count or network.seen < store.trail_length:
        while store.fixed_count:
            store.fixed_count -= 1
            variable = store.fixed[store.fixed_count]
            if not _react(network.fix_reactions, network.fix_reaction_count, variable):
                return False
        if not _notice_changes(network, store.trail_length):
            return False
    return True


def propagate(network: Network, _: int) -> int:
    """Run to a fixpoint. After UNFINISHED or NEEDS_PYTHON, a new call carries on."""
    store = network.store
    while _run_reactions(network):
        if store.work > store.budget:
            return UNFINISHED
        constraint = _next_constraint(network)
        if constraint < 0:
            return STABLE
        store.culprit = constraint
        row = network.constraints[constraint]
        if row[CODE] == 0:
            network.waiting[constraint] = 0
            return NEEDS_PYTHON
        status = dispatch(row[CODE], row[DATA], row[INDEX])
        # While it still counts as waiting, a stable constraint's own removals do not wake it.
        if status == STABLE and not _notice_changes(network, store.trail_length):
            status = FAILED
        network.waiting[constraint] = 0
        if status == FAILED:
            break
        if status == UNFINISHED:
            _put_first(network, constraint)
    return FAILED


@inline
def _put_first(network: Network, constraint: int) -> None:
    # At the head of its queue, so that a pause does not change the order of propagation.
    priority = network.constraints[constraint, PRIORITY]
    network.waiting[constraint] = 1
    network.heads[priority] -= 1
    network.queues[priority, network.heads[priority] & network.ring_mask] = constraint
