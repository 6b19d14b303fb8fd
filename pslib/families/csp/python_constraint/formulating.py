"""From the domains and rules of a `CSP` to a `Formulation`."""

from collections import deque
from collections.abc import Generator, Hashable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, product, repeat, starmap
from operator import getitem, itemgetter, setitem
from typing import Any

import numpy as np

from pslib.engine.bits import pack, unpack
from pslib.engine.store import restrict
from pslib.engine.struct import IntTable
from pslib.families.csp.formulation import Formulation
from pslib.families.csp.model import GeneralModel
from pslib.families.csp.objective import Objective
from pslib.families.csp.python_constraint.callbacks import Callbacks
from pslib.families.csp.python_constraint.numbering import number_values
from pslib.families.csp.python_constraint.records import RecordWriter, compared
from pslib.families.csp.python_constraint.rules import Custom, Different, Global, Scoped
from pslib.families.csp.python_constraint.sums import SumWriter
from pslib.families.csp.python_constraint.tabulation import Tabulator
from pslib.families.csp.python_constraint.titles import Titles
from pslib.families.csp.python_constraint.translation import Translation
from pslib.families.csp.python_constraint.trials import Doubts, settle, trial
from pslib.families.csp.values import Values
from pslib.propagation.alldifferent import post_alldifferent
from pslib.propagation.constraints import AllDifferent, Table
from pslib.propagation.network import Scopes
from pslib.propagation.sums import post_sums
from pslib.propagation.tables import Allowed, Tabled, post_tables

_FEW_SOLUTIONS = 64


def formulate(content: Translation, objective: Objective | None) -> Formulation:
    """Variables keep their order, and each is a decision."""
    names, domains = list(content.domains), list(content.domains.values())
    index = {name: variable for variable, name in enumerate(names)}
    rules = [Scoped(rule, [index[name] for name in rule.scope]) for rule in content.rules]
    whole = [(one.rule, one.scope) for one in rules if isinstance(one.rule, Global)]
    arithmetic = {variable for rule, scope in whole for variable in rule.integers(scope)}
    values = number_values(domains, [*_differing(rules), *starmap(compared, whole)], arithmetic)
    writer, outputs = RecordWriter(values), _Assignment(names, values)
    late = [one for one in rules if not writer.write(one.rule, one.scope)]
    form = Formulation(writer.model, len(names), names, outputs, objective, values)
    form.finish, form.title = partial(_post, late, outputs.doubts), Titles(rules, domains).of
    return form


class _Assignment:
    """A solution gives each variable one of the user's own values."""

    def __init__(self, names: list[Hashable], values: list[Values]) -> None:
        self.names, self.variables, self.doubts = names, range(len(names)), Doubts()
        self._objects = [one.by_number for one in values]

    def solution(self, values: Sequence[int]) -> dict[Hashable, Any]:
        solution = dict(zip(self.names, map(getitem, self._objects, values), strict=True))
        if self.doubts:
            settle(self.doubts, solution)
        return solution

    def solutions(self, rows: IntTable) -> list[dict[Hashable, Any]]:
        """Neighbours differ in few variables: copy the first of each run, and then set those."""
        if self.doubts or len(rows) < _FEW_SOLUTIONS:
            return list(map(self.solution, rows.tolist()))
        columns = np.ascontiguousarray(rows.T)
        changes = np.diff(columns, prepend=columns[:, :1]) != 0
        counts = np.count_nonzero(changes, axis=1)
        is_rare = counts < len(rows) / 4
        if changes[is_rare].any(axis=0).mean() > 1 / 2:
            is_rare = counts == 0
        firsts = np.r_[0, np.flatnonzero(changes[is_rare].any(axis=0))]
        runs = map(repeat, self.solutions(rows[firsts]), np.diff(firsts, append=len(rows)).tolist())
        solutions = list(map(dict.copy, chain.from_iterable(runs)))
        for variable in np.flatnonzero(~is_rare).tolist():
            values = itemgetter(*columns[variable].tolist())(self._objects[variable])
            deque(map(setitem, solutions, repeat(self.names[variable]), values), maxlen=0)
        return solutions


def _post(rules: list[Scoped], doubts: Doubts, model: GeneralModel) -> Iterator[None]:
    """Post the rules that are no constraints on integers.

    Those on one variable filter its values, before any other function sees them.
    """
    for one in rules:
        repeats = isinstance(one.rule, Different) and one.scope != one.variables
        if repeats or (len(one.variables) < 2 and not (yield from _filter(one, doubts, model))):
            return model.network.refute()
        yield None
    if not _narrow_store(model):
        return model.network.refute()
    yield from _post_longer([one for one in rules if len(one.variables) > 1], doubts, model)


def _filter(one: Scoped, doubts: Doubts, model: GeneralModel) -> Generator[None, None, bool]:
    """Apply a rule on one variable or none. Returns False if nothing satisfies it."""
    tuples = product(*(model.values[variable].objects for variable in one.variables))
    verdicts = yield from trial(one, one.variables, tuples, doubts, may_give_up=False)
    assert verdicts is not None
    for variable in () if all(verdicts) else one.variables:
        model.values[variable] = model.values[variable].subset(verdicts)
    return any(verdicts)


def _narrow_store(model: GeneralModel) -> bool:
    store = model.store
    for variable, left in enumerate(model.values):
        if left is not model.formulation.values[variable]:
            allowed = np.zeros((1, max(left.width, 64 * store.end_word[variable])), bool)
            allowed[0, left.numbers] = True
            if not restrict(store, variable, pack(allowed)[0, store.first_word[variable] :]):
                return False
    return True


def _post_longer(rules: list[Scoped], doubts: Doubts, model: GeneralModel) -> Iterator[None]:
    """Each becomes the first that it can: an alldifferent, sums, a table, or a callback."""
    network, strength = model.network, model.options.propagation
    writer, functions = SumWriter(model.values, model.sums), []
    for one in rules:
        if not isinstance(one.rule, Different | Custom) and not writer.write(one.rule, one.scope):
            functions.append(one)
        yield None
    if differing := _differing(rules):
        with network.named("AllDifferent"):
            post_alldifferent(network, Scopes.of(differing), strength)
    post_sums(network, model.sums)

    tables = yield from Tabulator(model.values, differing, doubts).tables(functions)
    post_tables(network, list(tables.values()), strength)
    model.further = partial(_as_constraints, differing, list(tables.values()))
    called = [one for one in functions if frozenset(one.variables) not in tables]
    called += [one for one in rules if isinstance(one.rule, Custom)]
    if called:
        yield from Callbacks(model, called, doubts).post()


def _differing(rules: list[Scoped]) -> list[list[int]]:
    """The scope of each alldifferent."""
    different = (one for one in rules if isinstance(one.rule, Different))
    return [one.scope for one in different if len(one.variables) == len(one.scope) > 1]


def _as_constraints(differing: list[list[int]], tables: list[Tabled]) -> Iterator[Any]:
    @cache
    def pairs(table: Allowed) -> list[tuple[int, ...]]:
        return list(map(tuple, np.argwhere(unpack(table.partners[0])).tolist()))

    yield from map(AllDifferent, differing)
    for scope, table in tables:
        yield Table(scope, pairs(table) if len(scope) == 2 else table.rows)
