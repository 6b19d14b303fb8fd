"""Rules that stay in Python: functions are forward checked, and Constraint objects called."""

from array import array
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, lru_cache
from operator import getitem
from time import perf_counter
from typing import Any

import numpy as np

from pslib.engine.bits import unpack
from pslib.engine.kernel import Hook, bound
from pslib.families.csp.model import GeneralModel
from pslib.families.csp.python_constraint import gate as compiled
from pslib.families.csp.python_constraint.constraint_package import Domain
from pslib.families.csp.python_constraint.rules import Custom, Scoped
from pslib.families.csp.python_constraint.translation import domain_like
from pslib.families.csp.python_constraint.trials import Doubts
from pslib.families.csp.values import Values, key_of
from pslib.propagation.network import left_empty
from pslib.search.model import STEP_SECONDS

_MOST_VERDICTS_KEPT = 200_000

_Judging = tuple[list[Any], int, Iterator[int], dict[int, bool], list[int]]  # of a paused check


class Callbacks:
    """`post` adds the rules to the network. This holds what their checks share."""

    def __init__(self, model: GeneralModel, rules: list[Scoped], doubts: Doubts) -> None:
        self._rules, self.doubts = rules, doubts
        self.names, self.values = model.formulation.names, model.values
        self.revisits = model.options.strategy != "dfs"  # whether search may come to a node twice
        are_objects = [isinstance(one.rule, Custom) for one in rules]
        gate = compiled.Gate(model.network, [one.variables for one in rules], are_objects)
        self.gate, self.listed = gate, gate.values.data
        kernels = compiled.begin_forward_check, compiled.keep_accepted, compiled.apply_row
        self.begin, self._keep, self.apply_row = (bound(Hook(kernel, gate)) for kernel in kernels)
        self.verdicts: dict[tuple[int, ...], dict[int, bool]] = {}
        self.verdict_count = 0
        # What Constraint objects are given: the root's domains, but the node's within the scope.
        self.domains: dict[Hashable, Domain] = {}
        self.node_domains: dict[Hashable, Domain] = {}
        self.objects_in = lru_cache(maxsize=16 * len(self.names))(_objects_in)

    def post(self) -> Iterator[None]:
        gate = self.gate
        for number, one in enumerate(self._rules):
            kind: type[_ForwardCheck | _ObjectCheck] = _ForwardCheck
            if isinstance(one.rule, Custom):
                yield from () if self.domains else self._copy_domains(one.rule)
                has_rows = gate.rows_at[gate.scopes.start[number]] != compiled.NO_ROWS
                kind = _PairCheck if has_rows else _ObjectCheck
            gate.network.python_constraints[gate.first + number] = kind(self, number, one).run
            yield None

    def _copy_domains(self, rule: Custom) -> Iterator[None]:
        for name, values in zip(self.names, self.values, strict=True):
            self.domains[name] = domain_like(rule.domains[name], values.objects)
            self.node_domains[name] = domain_like(rule.domains[name], ())
            yield None

    def keep(self, callback: int, numbers: list[int]) -> bool:
        """Confine the gate's variable to these values."""
        if not numbers:
            return bool(left_empty(self.gate.store, self.gate.variable))
        self.gate.size = len(numbers)
        self.listed[: len(numbers)] = array(self.listed.format, numbers)
        return bool(self._keep(callback))


class _ForwardCheck:
    """Once one variable is left, try each of its values. Verdicts are remembered for a while."""

    def __init__(self, shared: Callbacks, number: int, scoped: Scoped) -> None:
        self._shared, self._number, self._rule = shared, number, scoped.rule
        self._test = scoped.test_on(scoped.variables)
        self._objects = [shared.values[variable].by_number for variable in scoped.variables]
        start = shared.gate.scopes.start
        self._context = shared.gate.context[start[number] : start[number + 1]].data
        self._paused: _Judging | None = None
        self._remembers = shared.revisits or len(scoped.variables) < len(shared.names)

    def run(self) -> bool | None:
        """None if the step's time ran out. The next call carries on from there.

        It may run at nearly every node, so it is written for few calls.
        """
        shared = self._shared
        if self._paused:
            (arguments, free, candidates, verdicts, accepted), self._paused = self._paused, None
        elif (free := shared.begin(self._number)) == compiled.NOT_DUE:
            return True
        else:
            listed, context = shared.listed[: shared.gate.size].tolist(), self._context.tolist()
            verdicts = self._known_verdicts(context, len(listed)) if self._remembers else {}
            context[free], candidates = listed[0], iter(listed)
            arguments, accepted = list(map(getitem, self._objects, context)), []
        test, objects, pause_at = self._test, self._objects[free], perf_counter() + STEP_SECONDS
        for number in candidates:
            verdict = verdicts.get(number)
            if verdict is None:
                arguments[free] = objects[number]
                try:
                    verdict = verdicts[number] = bool(test(*arguments))
                except Exception as error:
                    verdict = verdicts[number] = True
                    shared.doubts[self._rule] = error, None
            if verdict:
                accepted.append(number)
            if perf_counter() > pause_at:
                self._paused = arguments, free, candidates, verdicts, accepted
                return None
        return shared.keep(self._number, accepted)

    def _known_verdicts(self, context: list[int], candidates: int) -> dict[int, bool]:
        shared = self._shared
        if shared.verdict_count > _MOST_VERDICTS_KEPT:
            shared.verdicts.clear()
            shared.verdict_count = 0
        if not (verdicts := shared.verdicts.setdefault((self._number, *context), {})):
            shared.verdict_count += candidates + len(context)
        return verdicts


class _ObjectCheck:
    """Call a Constraint as python-constraint does, and remove the values that it hides."""

    def __init__(self, shared: Callbacks, number: int, scoped: Scoped) -> None:
        assert isinstance(scoped.rule, Custom)
        self._shared, self._number, self._rule = shared, number, scoped.rule
        self._variables = scoped.variables
        self._root_domains = {name: shared.domains[name] for name in scoped.rule.scope}

    @cached_property
    def _members(self) -> list[tuple[int, Hashable, int, memoryview]]:
        """Each variable with its name, the number of its first word, and its words."""
        names, store = self._shared.names, self._shared.gate.store
        firsts = store.first_word.data
        return [(v, names[v], firsts[v], store.words_of(v).data) for v in self._variables]

    def run(self) -> bool | None:
        try:
            alive = self._check()
        finally:
            self._shared.domains.update(self._root_domains)
        if alive is False:
            self._shared.gate.store.culprit = self._shared.gate.blamed + self._number
        return alive

    def _check(self) -> bool | None:
        shared, domains = self._shared, self._shared.domains
        assignments, unfixed = {}, []
        for variable, name, first_word, words in self._members:
            left = shared.objects_in(shared.values[variable], first_word, words.tobytes())
            domains[name] = shared.node_domains[name]
            Domain.__init__(domains[name], left)
            if len(left) == 1:
                assignments[name] = left[0]
            else:
                unfixed.append((variable, name, len(left)))
        if not assignments:
            return True
        try:
            if not self._rule.constraint(self._rule.variables, domains, assignments, bool(unfixed)):
                return False
        except Exception as error:
            shared.doubts[self._rule] = error, assignments
            return True
        narrowed = (entry for entry in unfixed if len(domains[entry[1]]) < entry[2])
        return all(self._narrow(variable, domains[name]) for variable, name, _ in narrowed)

    def _narrow(self, variable: int, domain: list[Any]) -> bool:
        number_of = self._shared.values[variable].number_of
        self._shared.gate.variable = variable
        return self._shared.keep(self._number, [number_of[key_of(value)] for value in domain])


class _PairCheck(_ObjectCheck):
    """A Constraint on two variables: ask it once what each value leaves to the other variable.

    The gate applies those rows from then on. One that raises an exception is not kept, as the
    values to blame may be excluded at the nodes where it is needed.
    """

    _raising: frozenset[int] = frozenset()
    _paused: Iterator[bool | None] | None = None

    def _check(self) -> bool | None:
        steps = self._paused or self._steps()
        alive = next(steps)
        self._paused = steps if alive is None else None
        return alive

    def _steps(self) -> Iterator[bool | None]:
        gate, first = self._shared.gate, self._shared.gate.scopes.start[self._number]
        for place, variable in enumerate(self._variables, first):
            if gate.store.sizes[variable] == 1:
                row = compiled.row_at(gate, place)
                if not gate.rows[row] and row not in self._raising:
                    try:
                        yield from self._fill(row, variable, compiled.other_variable(gate, place))
                    except Exception:
                        self._raising |= {row}
                if not (self._shared.apply_row(place) if gate.rows[row] else super()._check()):
                    yield False
        yield True

    def _fill(self, row: int, variable: int, other: int) -> Iterator[None]:
        shared, gate = self._shared, self._shared.gate
        name, partner, values = shared.names[variable], shared.names[other], shared.values[other]
        value = shared.values[variable].by_number[gate.store.low[variable]]
        kept, pause_at = 0, perf_counter() + STEP_SECONDS
        for candidate in self._ask({name: value}, partner, values.objects):
            if self._ask({name: value, partner: candidate}, partner, [candidate]):
                kept |= 1 << values.number_of[key_of(candidate)]
            if perf_counter() > pause_at:
                yield None
                pause_at = perf_counter() + STEP_SECONDS
        words = np.frombuffer(kept.to_bytes(8 * int(gate.store.end_word[other]), "little"), "<i8")
        gate.rows[row + 1 : row + 1 + len(words)] = words
        gate.rows[row] = 1

    def _ask(self, given: dict[Hashable, Any], partner: Hashable, left: Sequence[Any]) -> list[Any]:
        """Of the values left to the partner, those that a call with these assignments keeps."""
        domains, rule = self._shared.domains, self._rule
        for name in self._root_domains:
            domains[name] = self._shared.node_domains[name]
            Domain.__init__(domains[name], left if name == partner else [given[name]])
        alive = rule.constraint(rule.variables, domains, given, partner not in given)
        return list(domains[partner]) if alive else []


def _objects_in(values: Values, first_word: int, words: bytes) -> list[Any]:
    numbers = unpack(np.frombuffer(words, dtype=np.int64)).nonzero()[0] + 64 * first_word
    return [values.by_number[number] for number in numbers.tolist()]
