"""Rules that stay in Python: functions are forward checked, and Constraint objects called."""

from array import array
from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache
from time import perf_counter
from typing import Any

import numpy as np

from pslib.engine.bits import unpack
from pslib.engine.kernel import Hook, dispatch
from pslib.families.csp.constraint_package import Domain
from pslib.families.csp.numbering import Values
from pslib.families.csp.rules import Custom
from pslib.families.csp.tabulation import Scoped
from pslib.families.csp.translation import domain_like
from pslib.families.csp.trials import STEP_SECONDS, Doubts, reordered_test
from pslib.families.csp.values import key_of
from pslib.propagation.gate import (
    FREE,
    NOT_DUE,
    Gate,
    begin_forward_check,
    keep_accepted,
    wake_due_callbacks,
)
from pslib.propagation.network import COSTLY, NEVER, Network, Scopes

_MOST_VERDICTS_KEPT = 200_000

Check = Callable[[], bool | None]
_Judging = tuple[list[int], int, Iterator[int], dict[int, bool], list[int]]  # for `_judge`


class Callbacks:
    """`post` adds the rules to the network. This holds what their checks share."""

    def __init__(
        self,
        network: Network,
        rules: list[Scoped],
        names: list[Hashable],
        values: list[Values],
        doubts: Doubts,
    ) -> None:
        self.names, self.values, self.doubts = names, values, doubts
        # A Constraint object is called as soon as one of its variables has a value.
        most = [len(scope) - 1 if isinstance(rule, Custom) else 1 for rule, scope in rules]
        self.gate = gate = Gate(network, [scope for _, scope in rules], most)
        self.listed = gate.values.data
        self.begin, self._keep = Hook(begin_forward_check, gate), Hook(keep_accepted, gate)
        self.verdicts: dict[tuple[int, ...], dict[int, bool]] = {}
        self.verdict_count = 0
        self._network, self._rules = network, rules
        # What Constraint objects are given: the root's domains, but the node's within the scope.
        self.domains: dict[Hashable, Domain] = {}
        self.node_domains: dict[Hashable, Domain] = {}

    def post(self) -> Iterator[None]:
        network, gate = self._network, self.gate
        self._blamed = network.add(None, gate.scopes, NEVER)  # for dom/wdeg
        gate.first = network.add(None, Scopes.of([()] * len(self._rules)), COSTLY)
        network.on_fix(Hook(wake_due_callbacks, gate))
        for number, scoped in enumerate(self._rules):
            if isinstance(scoped.rule, Custom) and not self.domains:
                yield from self._copy_domains(scoped.rule)
            kind = _ObjectCheck if isinstance(scoped.rule, Custom) else _ForwardCheck
            check = self._blaming(kind(self, number, scoped), number)
            network.python_constraints[gate.first + number] = check
            yield None

    def _copy_domains(self, rule: Custom) -> Iterator[None]:
        for name, values in zip(self.names, self.values, strict=True):
            self.domains[name] = domain_like(rule.domains[name], values.objects)
            self.node_domains[name] = domain_like(rule.domains[name], ())
            yield None

    def _blaming(self, check: Check, number: int) -> Check:
        def run() -> bool | None:
            alive = check()
            if alive is False:
                self.gate.store.culprit = self._blamed + number
            return alive

        return run

    def keep(self, callback: int, numbers: list[int]) -> bool:
        """Confine the gate's variable to these values."""
        if not numbers:
            return False
        self.gate.size = len(numbers)
        self.listed[: len(numbers)] = array(self.listed.format, numbers)
        return bool(dispatch(self._keep.code, self._keep.data, callback))


class _ForwardCheck:
    """Once one variable is left, try each of its values. Verdicts are remembered for a while."""

    def __init__(self, shared: Callbacks, number: int, scoped: Scoped) -> None:
        self._shared, self._number, self._rule = shared, number, scoped.rule
        self._test = reordered_test(scoped.rule, [shared.names[v] for v in scoped.variables])
        self._objects = [shared.values[variable].by_number for variable in scoped.variables]
        start = shared.gate.scopes.start
        self._context = shared.gate.context[start[number] : start[number + 1]].data
        self._begin = shared.begin.code, shared.begin.data, number
        self._paused: _Judging | None = None

    def __call__(self) -> bool | None:
        """None if the step's time ran out. The next call carries on from there."""
        shared, judging, self._paused = self._shared, self._paused, None
        if judging is None:
            free = dispatch(*self._begin)
            if free == NOT_DUE:
                return True
            context, listed = self._context.tolist(), shared.listed[: shared.gate.size].tolist()
            judging = context, free, iter(listed), self._known_verdicts(context), []
        if not self._judge(*judging):
            self._paused = judging
            return None
        return shared.keep(self._number, judging[-1])

    def _known_verdicts(self, context: list[int]) -> dict[int, bool]:
        shared, key = self._shared, (self._number, *context)
        verdicts = shared.verdicts.get(key)
        if verdicts is None:
            if shared.verdict_count > _MOST_VERDICTS_KEPT:
                shared.verdicts.clear()
                shared.verdict_count = 0
            shared.verdict_count += shared.gate.size + len(context)
            verdicts = shared.verdicts[key] = {}
        return verdicts

    def _judge(
        self,
        context: list[int],
        free: int,
        candidates: Iterator[int],
        verdicts: dict[int, bool],
        accepted: list[int],
    ) -> bool:
        """Fill `accepted`. False if the step's time ran out first."""
        pairs = zip(self._objects, context, strict=True)
        arguments = [None if number == FREE else objects[number] for objects, number in pairs]
        test, objects, pause_at = self._test, self._objects[free], perf_counter() + STEP_SECONDS
        for number in candidates:
            is_new = number not in verdicts
            if is_new:
                arguments[free] = objects[number]
                try:
                    verdicts[number] = bool(test(*arguments))
                except Exception as error:
                    verdicts[number] = True
                    self._shared.doubts.hold(self._rule, error)
            if verdicts[number]:
                accepted.append(number)
            if is_new and perf_counter() > pause_at:
                return False
        return True


class _ObjectCheck:
    """Call a Constraint as python-constraint does, and remove the values that it hides."""

    def __init__(self, shared: Callbacks, number: int, scoped: Scoped) -> None:
        assert isinstance(scoped.rule, Custom)
        self._shared, self._number, self._rule = shared, number, scoped.rule
        words_of = shared.gate.store.words_of
        self._members = [
            (variable, shared.names[variable], shared.values[variable], words_of(variable).data)
            for variable in scoped.variables
        ]
        self._root_domains = {name: shared.domains[name] for name in scoped.rule.scope}
        self._objects_in = lru_cache(maxsize=16 * len(self._members))(_objects_in)

    def __call__(self) -> bool:
        try:
            return self._check(self._shared.domains)
        finally:
            self._shared.domains.update(self._root_domains)

    def _check(self, domains: dict[Hashable, Domain]) -> bool:
        assignments, unfixed = {}, []
        for variable, name, values, words in self._members:
            left = self._objects_in(values, words.tobytes())
            domains[name] = self._shared.node_domains[name]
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
            self._shared.doubts.hold(self._rule, error, assignments)
            return True
        narrowed = (entry for entry in unfixed if len(domains[entry[1]]) < entry[2])
        return all(self._narrow(variable, domains[name]) for variable, name, _ in narrowed)

    def _narrow(self, variable: int, domain: list[Any]) -> bool:
        number_of = self._shared.values[variable].number_of
        self._shared.gate.variable = variable
        return self._shared.keep(self._number, [number_of[key_of(value)] for value in domain])


def _objects_in(values: Values, words: bytes) -> list[Any]:
    numbers = unpack(np.frombuffer(words, dtype=np.int64)).nonzero()[0].tolist()
    return [values.by_number[number] for number in numbers]
