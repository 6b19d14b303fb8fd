"""Turning instances, options and seeds into a list of runs, each with a key that identifies it."""

import copy
import os
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from itertools import chain, count, product, repeat
from numbers import Real
from typing import Any

import pslib
from pslib.content import content_digest
from pslib.engine.versions import is_built_in
from pslib.errors import InputError, is_frame, is_whole, plain, shown
from pslib.experiments.task import Run, is_plain
from pslib.family import Problem
from pslib.heuristics.parameters import takes, with_parameters
from pslib.io.reading import read
from pslib.options import all_options, registered, resolve
from pslib.solving.run import as_problem

Settings = dict[str, Any]
#: The values to try of one option or parameter, each with what the table shows in its place.
Axis = list[tuple[Any, Any]]


def plan(
    problems: Mapping[str, Any],
    options: Settings,
    variants: Mapping[str, Settings] | None = None,
    parameters: Mapping[str, Any] | None = None,
    **labels: Any,
) -> list[Run]:
    """Each combination of problem, variant, option and parameter. `labels` are columns."""
    combined = list(_settings(options, variants))
    settings = list(_swept(combined, {} if parameters is None else parameters))
    code = {id(v): v for _, chosen, _ in settings for n, v in chosen.items() if _is_code(n, v)}
    digests = {identity: content_digest(value) for identity, value in code.items()}
    runs = []
    for name, problem in problems.items():
        about = {"instance": name, "kind": problem.kind, "instance_hash": problem.fingerprint()}
        renamed = _renamed(problem, name)
        for own_labels, chosen, swept in settings:
            chosen = chosen | {"target": target_of(chosen.get("target"), name, problem)}
            heading = about | ({"parameters": swept} if swept else {})
            runs.append(_run(renamed, heading, labels | own_labels, chosen, digests))
    if runs and runs[0].refusal and all(run.refusal for run in runs):
        raise runs[0].refusal
    return runs


def _renamed(problem: Any, name: str) -> Any:
    """The problem under the instance's name, by which users' functions can find their data."""
    if problem.name != name:
        problem = copy.copy(problem)
        vars(problem)["name"] = name
    return problem


def named_problems(problems: Any, minimise: Any = None, maximise: Any = None) -> dict[str, Any]:
    """One problem, several, or a mapping by name, as problems under distinct names."""
    if not isinstance(problems, Iterable) or isinstance(problems, str | os.PathLike):
        problems = [problems]
    pairs = problems.items() if isinstance(problems, Mapping) else zip(repeat(""), problems)
    named: dict[str, Any] = {}
    for given, item in pairs:
        source = read(item) if isinstance(item, str | os.PathLike) else item
        problem = as_problem(source, minimise=minimise, maximise=maximise)
        name = _unused(str(given) or problem.name or problem.kind, named)
        is_nameless = problem.name in (problem.kind, Problem.name)
        named[name] = _renamed(problem, name) if is_nameless else problem
    if not named:
        raise InputError("there are no problems to compare on")
    return named


def _unused(name: str, taken: Container[str | None]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return next(one for one in chain([name], numbered) if one not in taken)


def with_seeds(options: Settings, seeds: Any) -> Settings:
    """The options, and `seed` among them if `seeds` says how many or which."""
    if seeds is None:
        return options
    if "seed" in options:
        raise InputError("give seeds or seed, not both")
    if is_whole(seeds) and seeds > 0:
        seeds = range(int(seeds))
    if not _is_axis(seeds):
        raise InputError(f"seeds is {shown(seeds)}: give how many, or a list of seeds")
    return options | {"seed": list(seeds)}


def _settings(
    options: Settings, variants: Mapping[str, Settings] | None
) -> Iterator[tuple[Settings, Settings]]:
    """The labels and options of each combination."""
    named = {} if variants is None else variants
    if not isinstance(named, Mapping) or not all(isinstance(v, Mapping) for v in named.values()):
        raise InputError('variants maps names to options, like {"dfs": {"strategy": "dfs"}}')
    for variant, overrides in (named or {"": {}}).items():
        merged = options | dict(overrides)
        if unknown := merged.keys() - all_options().keys():
            raise InputError(f"no option {min(unknown)!r}: choose from {', '.join(all_options())}")
        if isinstance(merged.get("target"), Mapping):  # by instance, and so a single value
            merged["target"] = [merged["target"]]
        axes = {name: _axis(name, values, _option_labels) for name, values in merged.items()}
        for labels, chosen in _combinations(axes):
            yield ({"variant": variant} if variants else {}) | labels, chosen


def _swept(
    settings: list[tuple[Settings, Settings]], parameters: Mapping[str, Any]
) -> Iterator[tuple[Settings, Settings, Settings]]:
    """Each combination with its heuristic bound to values, and what the table shows for them."""
    if not isinstance(parameters, Mapping):
        raise InputError('parameters maps names to values, like {"alpha": [0, 0.5, 1]}')
    for name, values in parameters.items():
        if not any(takes(chosen.get("heuristic"), name) for _, chosen in settings):
            raise InputError(
                f"no heuristic here takes the parameter {name!r}: it needs a Python function "
                f"like rank(node, variable, value, {name}=1)"
            )
        is_short = isinstance(values, tuple) and len(values) in (2, 3)
        if is_short and all(isinstance(value, Real) for value in values):
            raise InputError(
                f"{name} is {values}, the range of a slider: give a list of values to try"
            )
    axes = {name: _axis(name, values, _parameter_labels) for name, values in parameters.items()}
    for labels, chosen in settings:
        taken = {name: axis for name, axis in axes.items() if takes(chosen.get("heuristic"), name)}
        for swept, values in _combinations(taken):
            bound = {"heuristic": with_parameters(chosen["heuristic"], values)} if values else {}
            yield labels, chosen | bound, swept


def _combinations(axes: Mapping[str, Axis]) -> Iterator[tuple[Settings, Settings]]:
    """The labels and the values of each way to take one value from every axis."""
    for choice in product(*axes.values()):
        pairs = dict(zip(axes, choice, strict=True)).items()
        labels = {name: label for name, (label, _) in pairs if label is not None}
        yield labels, {name: value for name, (_, value) in pairs}


def _is_axis(values: Any) -> bool:
    """Whether an option was given several values to try."""
    several = isinstance(values, Iterable) and not isinstance(values, str | bytes)
    return several and not callable(values) and not is_frame(values)


def _axis(name: str, values: Any, labelled: Callable[[list[Any]], Axis]) -> Axis:
    """One value, several, or a mapping from labels to them."""
    if not isinstance(values, Mapping):
        axis = labelled(list(map(plain, values if _is_axis(values) else [values])))
    else:
        axis = [(str(label), value) for label, value in values.items()]
    if not axis:
        raise InputError(f"{name} has an empty list of values")
    return axis


def _option_labels(values: list[Any]) -> Axis:
    """Distinct values. Functions get labels if they would share a name, as all lambdas do."""
    values = [value for position, value in enumerate(values) if value not in values[:position]]
    names = [None if is_plain(value) else _function_name(value) for value in values]
    labels: list[str | None] = []
    for name in names:
        labels.append(_unused(name, labels) if name and names.count(name) > 1 else None)
    return list(zip(labels, values, strict=True))


def _parameter_labels(values: list[Any]) -> Axis:
    """A number or a text stands for itself."""
    axis: dict[Any, Any] = {}
    for value in values:
        is_shown = is_plain(value) and value is not None
        axis[value if is_shown else _unused(getattr(value, "__name__", shown(value)), axis)] = value
    return list(axis.items())


def _function_name(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _is_code(name: str, value: Any) -> bool:
    return name != "target" and not is_plain(value)  # a target becomes a number before the run


def _is_users(entry: Any) -> bool:
    """Whether a registry's entry holds a function or class that is not pslib's."""
    if isinstance(entry, tuple | dict):
        return any(map(_is_users, entry.values() if isinstance(entry, dict) else entry))
    return callable(entry) and not is_built_in(getattr(entry, "func", entry))


def _run(
    problem: Any, about: dict[str, Any], labels: Settings, chosen: Settings, digests: dict[int, str]
) -> Run:
    """One run. Its key is a hash of pslib's version, the problem, the options and users' code."""
    refusal, own = None, []
    try:
        resolved = resolve(problem, **chosen)
        described = {"preset": chosen.get("preset", "paper")} | resolved.as_dict()
        own = [entry for entry in registered(resolved, problem.kind) if _is_users(entry)]
    except InputError as error:
        refusal = error
        described = {name: v if is_plain(v) else _function_name(v) for name, v in chosen.items()}
    code = sorted((name, digests[id(v)]) for name, v in chosen.items() if _is_code(name, v))
    for entry in own + [problem.family.model] * _is_users(problem.family.model):
        code.append(("registered", content_digest(entry)))
    code += [("name", about["instance"])] * bool(code)  # which the user's code can read
    key = content_digest(pslib.__version__, about["instance_hash"], sorted(described.items()), code)
    seed = described.pop("seed", None)
    heading = about | {"labels": labels, "options": described, "seed": seed}
    return Run(key[:24], problem, chosen, heading, refusal, stays=bool(own))


def target_of(target: Any, name: str, problem: Any) -> Any:
    """An instance's own target, where `target` may be a mapping by name or a function."""
    if isinstance(target, Mapping):
        return plain(target.get(name))
    return plain(target(problem)) if callable(target) else target
