"""Read a python-constraint Problem as domains, rules and objective, without changing it."""

import copy
import math
from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from pslib import constraints as classes
from pslib.errors import InputError, plain, shown
from pslib.families.csp.objective import Objective, is_number
from pslib.families.csp.python_constraint.built_in_rules import behaves_as, built_in_rules
from pslib.families.csp.python_constraint.constraint_package import Constraint, Domain
from pslib.families.csp.python_constraint.expressions import Expression
from pslib.families.csp.python_constraint.rules import Custom, Global, Rule, Scope
from pslib.families.csp.values import distinct, key_of

Domains = dict[Hashable, tuple[Any, ...]]
Entry = tuple[Any, Any]  # a constraint object and its variables


class Translation(NamedTuple):
    domains: Domains
    rules: tuple[Rule, ...]
    #: Copies of the users' own constraint objects and kinds of domain, from before any call.
    originals: tuple[Any, ...]


def translate(problem: Any) -> Translation:
    if not hasattr(problem, "_variables") or not hasattr(problem, "_constraints"):
        raise InputError(f"a CSP needs a python-constraint Problem, not {type(problem).__name__}")
    if not (given_domains := problem._variables):
        raise InputError("the problem has no variables")
    entries = [(source, _scope(given, given_domains)) for source, given in problem._constraints]
    texts = dict.fromkeys(getattr(problem, "_str_constraints", ()))
    expressions = (Expression(text, given_domains, "constraint") for text in texts)
    from_texts = [rule for one in expressions for rule in one.rules(one.tree)]
    values = {variable: _unhidden(domain) for variable, domain in given_domains.items()}
    rules = [rule for entry in entries for rule in _rules(entry, values)]
    own = [rule.constraint for rule in rules if isinstance(rule, Custom)]
    originals = tuple(map(_snapshot, own))
    if own:  # only these see the domains, and may change them
        values |= {name: domain_like(given_domains[name], values[name]) for name in values}
        originals += tuple((n, domain_like(d, ())) for n, d in values.items() if _is_special(d))
    if any(map(_preprocesses, own)):
        _preprocess(values, entries)
        rules = [rule for entry in entries for rule in _rules(entry, values)]
    domains = _shared_domains(values)
    _check_globals(rules, domains)
    return Translation(domains, (*rules, *from_texts), originals)


def _unhidden(domain: Any) -> Any:
    """A search by python-constraint that ended early leaves values hidden."""
    return [*domain, *domain._hidden] if getattr(domain, "_hidden", None) else domain


def _is_special(domain: Any) -> bool:
    """Whether it is of a subclass of Domain, or has attributes of the user's."""
    return isinstance(domain, Domain) and (type(domain) is not Domain or len(vars(domain)) > 2)


def domain_like(original: Any, values: Iterable[Any]) -> Domain:
    """A new domain of these values, with the class and the attributes of another."""
    if not _is_special(original):
        return Domain(values)
    domain = copy.copy(original)
    Domain.__init__(domain, values)
    return domain


def _scope(given: Any, variables: dict[Hashable, Any]) -> Any:
    return list(variables) if given is None or len(given) == 0 else given


def _rules(entry: Entry, values: dict[Hashable, Domain]) -> Iterator[Rule]:
    source, given = entry
    rules = built_in_rules(source, tuple(given))
    for rule in [_rule_of_object(source, given, values)] if rules is None else rules:
        for variable in rule.scope:
            if variable not in values:
                name = type(source).__name__
                raise InputError(f"a {name} names {shown(variable)}, which is not a variable")
        yield rule


def _rule_of_object(source: Any, given: Any, domains: dict[Hashable, Domain]) -> Global | Custom:
    """It is compiled if its class has a propagator, which no subclass has outdated."""
    test = partial(_custom_holds, source, given, domains)
    for base in type(source).__mro__:
        if (post := vars(base).get("_post_propagator")) and behaves_as(type(source), base):
            return Global(tuple(given), test, _snapshot(source), post.__func__)
        if base is classes.Global and behaves_as(type(source), base):
            source._check_count(len(given))
            return Global(tuple(given), partial(_global_holds, source), source, None)
    return Custom(tuple(given), test, source, given, domains)


def _global_holds(source: classes.Global, *values: Any) -> bool:
    return source._allows(list(values))


def _check_globals(rules: list[Rule], domains: Domains) -> None:
    first_uses: dict[int, tuple[Any, Hashable]] = {}  # many variables share a domain
    for rule in rules:
        for variable in rule.integers(rule.scope) if isinstance(rule, Global) else ():
            first_uses.setdefault(id(domains[variable]), (rule, variable))
    for rule, variable in first_uses.values():
        classes.check_domain(rule.constraint, variable, domains[variable])


def _custom_holds(source: Any, given: Any, domains: dict[Hashable, Any], *values: Any) -> Any:
    return source(given, domains, dict(zip(given, values, strict=True)), False)


def _snapshot(source: Any) -> Any:
    try:
        return copy.copy(source)
    except (TypeError, copy.Error):
        return source


def _preprocesses(source: Any) -> bool:
    return type(source).preProcess is not Constraint.preProcess


def _preprocess(domains: dict[Hashable, Domain], entries: list[Entry]) -> None:
    """Run users' own `preProcess` methods, which may change both arguments."""
    by_variable: dict[Hashable, list[Entry]] = {variable: [] for variable in domains}
    for entry in entries:
        for variable in entry[1]:
            by_variable[variable].append(entry)
    for source, given in entries.copy():
        for rule in _rules((source, given), domains):
            if isinstance(rule, Custom) and _preprocesses(source):
                source.preProcess(given, domains, entries, by_variable)
            elif len(rule.scope) == 1:  # it may guard a later preProcess
                domain = domains[rule.scope[0]]
                domain[:] = [value for value in domain if _may_hold(rule, value)]
        if not all(domains[variable] for variable in given):
            break
    for domain in domains.values():
        domain.resetState()


def _may_hold(rule: Rule, value: Any) -> bool:
    try:
        return bool(rule.test(value))
    except Exception:  # the search raises it, if a solution depends on it
        return True


def _shared_domains(values: dict[Hashable, Domain]) -> Domains:
    """Variables with the same values get one tuple, so that the model does its work once."""
    known: dict[Hashable, tuple[Any, ...]] = {}
    domains: Domains = {}
    last_key = None
    for variable, given in values.items():
        listed = tuple(given)
        is_plain = set(map(type, listed)) <= {int, str}
        key = is_plain, listed if is_plain else tuple(map(id, listed))
        if key != last_key:  # usually it is the same, and then needs no hashing
            last_key, shared = key, known.get(key) or known.setdefault(key, distinct(listed))
        domains[variable] = shared
    return domains


def read_objective(given: Any, sign: int, variables: Container[Hashable]) -> Objective:
    """Check what a user passed as `minimise` or `maximise`."""
    if hasattr(given, "items"):
        terms = {name: _term(name, term, variables) for name, term in given.items()}
        return Objective(sign, terms)
    if key_of(given) in variables:
        return Objective(sign, {given: 1})
    if isinstance(given, str):
        return _from_expression(Expression(given, variables, "objective"), sign)
    if callable(given):
        return Objective(sign, {}, function=given)
    raise InputError(
        "an objective must be a dict by variable, a variable, an expression or a function of "
        f"the solution, not {shown(given)}"
    )


def _term(variable: Hashable, term: Any, variables: Container[Hashable]) -> Any:
    if variable not in variables:
        raise InputError(f"the objective names {shown(variable)}, which is not a variable")
    if hasattr(term, "items"):
        return term.copy() if isinstance(term, dict) else dict(term.items())
    if callable(term) or (is_number(term) and abs(term) < math.inf):
        return plain(term)
    raise InputError(
        f"the objective's entry for {shown(variable)} must be a coefficient, a dict of costs by "
        f"value or a function of the value, not {shown(term)}"
    )


def _from_expression(expression: Expression, sign: int) -> Objective:
    terms = expression.terms(expression.tree)
    if terms is None:
        whole = expression.plain_rule(expression.tree)
        return Objective(sign, {}, function=partial(_apply, whole.test, whole.scope))
    merged: dict[Hashable, Any] = {}
    for name, factor in terms:
        merged[name] = merged.get(name, 0) + factor
    constant = merged.pop(None, 0)
    return Objective(sign, merged, constant)


def _apply(function: Callable[..., Any], names: Scope, solution: dict[Hashable, Any]) -> Any:
    return function(*[solution[name] for name in names])
