"""Constraints over a store, and propagation to a fixpoint.

A propagator is a kernel ``(data, index) -> status`` for the constraints of one kind; `index` says
which of them to run. Reactions are cheaper kernels that see single events and run first.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pslib.engine.bits import highest, lowest
from pslib.engine.kernel import SLICE, Hook, dispatch, hook_table, inline
from pslib.engine.store import Store, is_interval
from pslib.engine.struct import Ints, IntTable, Struct, ints
from pslib.propagation.events import ANY, BOUNDS, FIXED, HIGH_FALLS, LOW_RISES
from pslib.propagation.pool import end_to_end
from pslib.propagation.priorities import CHEAP, COSTLY, NEVER, NORMAL, PRIORITIES

# What a propagator returns.
FAILED = 0
STABLE = 1  # running it again now would remove nothing
CHANGED = 2  # its own removals may let it remove more
UNFINISHED = 3  # it used up the slice and must run again
ENTAILED = 4  # it holds for all values left, so it need not run again below this node
NEEDS_PYTHON = 5  # from `propagate` only: constraint `store.culprit` is a Python function

#: In `python_constraints`: the function to call when a propagation has outlasted `patience`.
CREEP = -1

# For a trace, the spare last entry of `store.fixed` says more of a fail than `store.culprit` does.
# It holds one of these, ``EMPTIED - variable``, or else a number from 0 that says nothing.
UNPROPAGATED, UNCLAIMED, EMPTIED = -1, -2, -3  # the second: by a reaction that took no blame

CODE, DATA, INDEX, PRIORITY = 0, 1, 2, 3  # columns of `Network.constraints`
# A subscription is one word: from the lowest bit on, its events, priority and constraint.
_PRIORITY_BIT, _CONSTRAINT_BIT = 3, 5


class Scopes(Struct):
    """Lists of integers, laid end to end: list i is ``members[start[i]:start[i + 1]]``."""

    start: Ints
    members: Ints

    @classmethod
    def of(cls, lists: Sequence[Collection[int]]) -> "Scopes":
        """Lay lists end to end.

        Parameters
        ----------
        lists : list of lists of int

        Returns
        -------
        Scopes
        """
        start, members = end_to_end(lists)
        return cls(start=start, members=members)

    @classmethod
    def of_table(cls, table: IntTable) -> "Scopes":
        """Make a list of each row.

        Parameters
        ----------
        table : two-dimensional array of int

        Returns
        -------
        Scopes
        """
        return cls(start=np.arange(len(table) + 1) * table.shape[1], members=table.ravel())

    @classmethod
    def joined(cls, parts: Sequence["Scopes"]) -> "Scopes":
        """Put the lists of several one after another.

        Parameters
        ----------
        parts : list of Scopes

        Returns
        -------
        Scopes
        """
        lengths = np.concatenate([[0], *(part.lengths for part in parts)])
        members = np.concatenate([ints(0), *(part.members for part in parts)])
        return cls(start=lengths.cumsum(), members=members)

    @classmethod
    def grouped(cls, keys: Ints, members: Ints, lists: int) -> "Scopes":
        """Sort members into lists by their keys, keeping their order.

        Parameters
        ----------
        keys, members : arrays of int
            List k gets the members whose key is k.
        lists : int
            How many lists there are.

        Returns
        -------
        Scopes
        """
        start = np.concatenate([[0], np.bincount(keys, minlength=lists).cumsum()])
        keys = keys.astype(np.min_scalar_type(lists))  # NumPy sorts short integers in linear time
        return cls(start=start, members=members[np.argsort(keys, kind="stable")])

    @property
    def lengths(self) -> Ints:
        """The length of each list."""
        return self.start[1:] - self.start[:-1]

    @property
    def owners(self) -> Ints:
        """For each entry of `members`, the list it is in."""
        return np.repeat(np.arange(len(self.start) - 1), self.lengths)


class _Block(NamedTuple):
    hooks: Sequence[Hook | None]  # kept alive here
    rows: IntTable
    scopes: Scopes
    events: ArrayLike


class Network(Struct):
    """Add constraints and reactions, then `close` the network before searching."""

    store: Store
    constraints: IntTable
    constraints_on: Scopes  # by variable
    watchers: Scopes  # those of them that any change wakes
    failures: Ints  # by constraint, for dom/wdeg
    objective: int  # the constraint that compares the bound with the cutoff, or -1

    fix_reaction_count: int
    fix_reactions: IntTable  # (code, data), called with each variable that becomes fixed
    change_reaction_count: int
    change_reactions: IntTable  # (code, data), called with each trail entry

    waiting: Ints  # by constraint: 1 if queued, entailed, or never to be queued
    entailed_count: int
    entailed: IntTable  # (constraint, the trail's length when it became entailed)
    queues: IntTable  # a ring for each priority
    ring_mask: int
    heads: Ints
    tails: Ints
    runs: int  # of propagators, since the last fixpoint or fail
    patience: int  # from so many on, `CREEP` is called at each power of 2

    def __init__(self, store: Store) -> None:
        super().__init__(store=store, objective=-1, patience=2**62)
        self.size = 0
        #: Of constraints that come in several strengths and name none.
        self.strength = "arc"
        #: In a store of integers: a literal that holds, and so a variable that is fixed to 1.
        self.true = -1
        #: -1 once `post_objective` has been told to maximise.
        self.sign = 1
        self.is_refuted = False
        self.python_constraints: dict[int, Callable[[], bool | None]] = {}
        self._blocks: list[_Block] = []
        self._titles: list[tuple[range, str]] = []
        self._on_fix: list[Hook] = []
        self._on_change: list[Hook] = []

    def add(
        self,
        propagator: Hook | Sequence[Hook | None] | None,
        scopes: Scopes,
        priority: ArrayLike = NORMAL,
        events: ArrayLike = ANY,
        which: ArrayLike = 0,
    ) -> int:
        """Add a constraint for each scope.

        Parameters
        ----------
        propagator : Hook, list of Hook, or None
            Its kernel gets the place of the scope, and returns `FAILED`, `STABLE`, `CHANGED` or
            `ENTAILED`.
        scopes : Scopes
            The variables of each constraint.
        priority : int or array
            `CHEAP`, `NORMAL` or `COSTLY`, for all or by scope. Cheaper ones run first.
        events : int or array
            What wakes it, for all or for each of ``scopes.members``. By default, any change.
            `pslib.propagation.events` has the others.
        which : int or array
            Of several propagators, the one that each scope gets.

        Returns
        -------
        int
            The number of the first constraint.
        """
        hooks = propagator if isinstance(propagator, Sequence) else [propagator]
        first, rows = self.size, ints(len(scopes.start) - 1, 4)
        addresses = np.array([(hook.code, hook.data) if hook else (0, 0) for hook in hooks])
        rows[:, [CODE, DATA]] = addresses[np.asarray(which)]
        rows[:, INDEX], rows[:, PRIORITY] = np.arange(len(rows)), priority
        self._blocks.append(_Block(hooks, rows, scopes, events))
        self.size += len(rows)
        return first

    def add_python(self, propagator: Callable[[], bool | None], scope: Iterable[int]) -> int:
        """Add a constraint that narrows the store from Python.

        Parameters
        ----------
        propagator : function
            Without arguments. It returns True, False on a fail, or None to be called again after a
            look at the clock.
        scope : iterable of int
            The variables whose changes wake it.

        Returns
        -------
        int
            Its number.
        """
        number = self.add(None, Scopes.of([list(scope)]), COSTLY)
        self.python_constraints[number] = propagator
        self._titles.append((range(number, self.size), getattr(propagator, "__name__", "")))
        return number

    @contextmanager
    def named(self, title: str) -> Iterator[None]:
        """Name the constraints added in a ``with`` block, for the reasons of fails in a trace.

        Parameters
        ----------
        title : str
            Such as "alldifferent". Of nested blocks, the outermost counts.

        Yields
        ------
        None
        """
        first = self.size
        yield
        self._titles.append((range(first, self.size), title))

    def describe(self, number: int) -> tuple[str, list[int]]:
        """Look a constraint up.

        Parameters
        ----------
        number : int
            As `add` counts them.

        Returns
        -------
        title : str
            As `named`, or else the name of its propagator's struct or Python function.
        scope : list of int
        """
        title = next((title for among, title in reversed(self._titles) if number in among), "")
        for hooks, rows, scopes, _ in self._blocks:
            if 0 <= number < len(rows):
                structs = (type(hook.owned).__name__ for hook in hooks if hook and hook.owned)
                scope = scopes.members[scopes.start[number] : scopes.start[number + 1]]
                return title or next(structs, "a constraint"), scope.tolist()
            number -= len(rows)
        return "a constraint", []

    def refute(self) -> None:
        """Make the root fail, before any constraint in Python sees its meaningless domains."""
        self.is_refuted = True
        with self.named("the model"):
            self.python_constraints[self.add(None, Scopes.of([()]), CHEAP)] = lambda: False

    def on_fix(self, reaction: Hook) -> None:
        """Run a kernel for each variable that becomes fixed, before any propagator.

        Parameters
        ----------
        reaction : Hook
            Its kernel gets the variable, and returns `FAILED` or `STABLE`.
        """
        self._on_fix.append(reaction)

    def on_change(self, reaction: Hook) -> None:
        """Run a kernel for each removal, before any propagator.

        Parameters
        ----------
        reaction : Hook
            Its kernel gets the entry of the trail, and returns `FAILED` or `STABLE`.
        """
        self._on_change.append(reaction)

    def close(self) -> None:
        """Index the constraints and queue them all for the root."""
        store, blocks = self.store, self._blocks
        self.constraints = np.concatenate([ints(0, 4), *(block.rows for block in blocks)])
        scopes = Scopes.joined([block.scopes for block in blocks])
        variables, owners, priorities = scopes.members, scopes.owners, self.constraints[:, PRIORITY]
        self.constraints_on = Scopes.grouped(variables, owners, store.variables)

        by_block = (np.full(len(block.scopes.members), block.events) for block in blocks)
        events = np.concatenate([ints(0), *by_block])
        wakes = (priorities != NEVER)[owners] & (store.sizes > 1)[variables]
        always = wakes & (events == ANY)
        self.watchers = Scopes.grouped(variables[always], owners[always], store.variables)
        if events.any():
            wakes &= events != ANY
            self.on_change(_wake_by_event(self, variables[wakes], owners[wakes], events[wakes]))
        self.fix_reactions, self.fix_reaction_count = hook_table(self._on_fix), len(self._on_fix)
        self.change_reactions = hook_table(self._on_change)
        self.change_reaction_count = len(self._on_change)

        self.entailed, self.waiting = ints(self.size, 2), ints(self.size, fill=1)
        self.failures = ints(self.size + 1)  # the spare entry takes fails with no culprit
        self.ring_mask = (1 << self.size.bit_length()) - 1
        self.queues = ints(PRIORITIES, self.ring_mask + 1)
        self.heads, self.tails = ints(2, PRIORITIES)
        for priority in range(PRIORITIES):
            members = np.flatnonzero(priorities == priority)
            self.queues[priority, : len(members)], self.tails[priority] = members, len(members)

    def make_room(self, node_start: int | None) -> None:
        """See that the trail can take a slice's entries, as bounds can creep for millions of steps.

        Parameters
        ----------
        node_start : int or None
            From this entry on, only the first for each interval is needed to undo them.
        """
        store = self.store
        margin = store.removals + store.variables + SLICE
        if store.trail_length + margin <= len(store.trail_variable):
            return
        columns = store.trail_variable, store.trail_word, store.trail_removed
        trail = np.array([column[: store.trail_length] for column in columns])
        if node_start is not None and node_start < store.seen:
            variables = trail[0, node_start : store.seen]
            needless = store.first_word[variables] == store.end_word[variables]
            needless[np.unique(variables, return_index=True)[1]] = False
            trail = np.delete(trail, node_start + np.flatnonzero(needless), axis=1)
            store.seen -= int(needless.sum())
            self.entailed[:, 1] = self.entailed[:, 1].clip(max=node_start + 1)
        store.trail_length = trail.shape[1]
        larger = ints(3, 2 * (store.trail_length + margin))
        larger[:, : store.trail_length] = trail
        store.trail_variable, store.trail_word, store.trail_removed = larger


def wake(network: Network, constraint: int) -> None:
    """Queue a constraint unless it is waiting already."""
    if not network.waiting[constraint]:
        network.waiting[constraint] = 1
        priority = network.constraints[constraint, PRIORITY]
        network.queues[priority, network.tails[priority] & network.ring_mask] = constraint
        network.tails[priority] += 1


class Subscriptions(Struct):
    network: Network
    lists: Scopes  # two for each variable: those to a bound, and those only to a fixed value


def _wake_by_event(network: Network, variables: Ints, constraints: Ints, events: Ints) -> Hook:
    """The reaction to a change that wakes each of these constraints at its events."""
    priorities = network.constraints[constraints, PRIORITY]
    words = constraints << _CONSTRAINT_BIT | priorities << _PRIORITY_BIT | events
    lists = Scopes.grouped(2 * variables + (events == FIXED), words, 2 * network.store.variables)
    return Hook(wake_subscribers, Subscriptions(network=network, lists=lists))


def wake_subscribers(data: Subscriptions, entry: int) -> int:
    """React to a trail entry: queue the constraints that asked for what it did to its variable."""
    network, store = data.network, data.network.store
    variable = store.trail_variable[entry]
    is_fixed = int(store.sizes[variable] == 1)
    first, end = data.lists.start[2 * variable], data.lists.start[2 * variable + 1 + is_fixed]
    if first == end or (entry + 1 < store.seen and store.trail_variable[entry + 1] == variable):
        return STABLE  # the last of a variable's entries in a row answers for them all
    low, high = store.trail_word[entry], store.trail_removed[entry]
    if not is_interval(store, variable):
        low, high = 64 * low + lowest(high), 64 * low + highest(high)
    events = LOW_RISES * (low < store.low[variable]) + HIGH_FALLS * (high > store.high[variable])
    events |= BOUNDS * (entry > 0 and store.trail_variable[entry - 1] == variable)
    events, ring_mask = events + FIXED * is_fixed, network.ring_mask
    # As `wake`, without a branch: whether a constraint is waiting already cannot be predicted.
    for i in range(first, end if events else first):
        word = data.lists.members[i]
        constraint, priority = word >> _CONSTRAINT_BIT, word >> _PRIORITY_BIT & 3
        waiting, tail = network.waiting[constraint], network.tails[priority]
        wakes = int(word & events != 0) & ~waiting
        network.queues[priority, tail & ring_mask] = constraint
        network.waiting[constraint], network.tails[priority] = waiting | wakes, tail + wakes
    store.work += end - first
    return STABLE


def left_empty(store: Store, variable: int) -> int:
    """Return `FAILED`, and let a trace say which variable was left no value."""
    store.fixed[store.variables] = EMPTIED - variable
    return FAILED


def blame(store: Store, constraint: int, variable: int) -> int:
    """`left_empty` for a kernel that acts for many constraints."""
    store.culprit = constraint
    return left_empty(store, variable)


def _next_constraint(network: Network) -> int:
    for priority in range(PRIORITIES):
        head = network.heads[priority]
        if head != network.tails[priority]:
            network.heads[priority] = head + 1
            return network.queues[priority, head & network.ring_mask]
    return -1


def forget_events(network: Network) -> None:
    """After the store has gone back: empty the queues, and revive what is no longer entailed."""
    constraint = _next_constraint(network)
    while constraint >= 0:
        network.waiting[constraint] = 0
        constraint = _next_constraint(network)
    entailed, count = network.entailed, network.entailed_count
    while count and entailed[count - 1, 1] > network.store.trail_length:
        count -= 1
        network.waiting[entailed[count, 0]] = 0
    network.entailed_count, network.runs = count, 0


def _react(store: Store, reactions: IntTable, reaction_count: int, argument: int) -> bool:
    for i in range(reaction_count):
        if dispatch(reactions[i, CODE], reactions[i, DATA], argument) == FAILED:
            store.fixed[store.variables] = min(store.fixed[store.variables], UNCLAIMED)
            return False
    return True


@inline
def _notice_changes(network: Network, trail_length: int) -> bool:
    store, watchers = network.store, network.watchers
    first, store.seen = store.seen, trail_length
    store.work += 10 * (trail_length - first)
    for entry in range(first, trail_length):
        variable = store.trail_variable[entry]
        for i in range(watchers.start[variable], watchers.start[variable + 1]):
            wake(network, watchers.members[i])
        if not _react(store, network.change_reactions, network.change_reaction_count, entry):
            return False
    return True


def _run_reactions(network: Network) -> bool:
    store = network.store
    while (store.fixed_count or store.seen < store.trail_length) and store.work <= store.budget:
        while store.fixed_count:
            store.fixed_count -= 1
            variable = store.fixed[store.fixed_count]
            if not _react(store, network.fix_reactions, network.fix_reaction_count, variable):
                return False
        if not _notice_changes(network, store.trail_length):
            return False
    return True


def propagate(network: Network, _: int) -> int:
    """Run to a fixpoint. After UNFINISHED or NEEDS_PYTHON, a new call carries on."""
    store = network.store
    store.fixed[store.variables] = 0
    while _run_reactions(network):
        if store.work > store.budget:
            return UNFINISHED
        network.runs += 1
        if network.runs >= network.patience and network.runs & (network.runs - 1) == 0:
            store.culprit = CREEP
            return NEEDS_PYTHON
        constraint = _next_constraint(network)
        if constraint < 0:
            network.runs = 0
            return STABLE
        store.culprit = constraint
        row = network.constraints[constraint]
        if row[CODE] == 0:
            network.waiting[constraint] = 0
            return NEEDS_PYTHON
        status = dispatch(row[CODE], row[DATA], row[INDEX])
        if status == ENTAILED:
            entry = network.entailed[network.entailed_count]
            entry[0], entry[1] = constraint, store.trail_length
            network.entailed_count += 1
            continue
        # While it still counts as waiting, a stable constraint's own removals do not wake it.
        if status == STABLE and not _notice_changes(network, store.trail_length):
            status = FAILED
        network.waiting[constraint] = 0
        if status == FAILED:
            break
        if status == UNFINISHED:
            # At the head of its queue, so that a pause does not change the order of propagation.
            priority = row[PRIORITY]
            network.waiting[constraint] = 1
            network.heads[priority] -= 1
            network.runs -= 1
            network.queues[priority, network.heads[priority] & network.ring_mask] = constraint
    return FAILED
