"""A control for every search option, and the way from the controls back to options."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import ipywidgets

from pslib.errors import InputError
from pslib.heuristics.combinations import COMBINERS, Combination, leaves, parse_heuristic
from pslib.options import Options, choices, resolve
from pslib.plots.solutions import shortened
from pslib.widgets.controls import move, replace_options

OFF = "off"
FIRST_VIEW = ("preset", "heuristic", "strategy", "propagation", "discrepancy_limit")
TABS = {
    "Ties": ("tie_rule", "tie_amount", "tie_break", "discrepancy_cost", "binary"),
    "Heuristics": ("variable_order", "combine", "second_heuristic", "weight", "noise"),
    "Search": (
        *("subproblem", "beam_width", "frontier_limit", "restart_fails", "seed"),
        *("channelling", "warm_start", "additive_bound", "all_solutions"),
    ),
    "Limits": ("time_limit", "node_limit", "fail_limit", "target"),
}
# What a change of preset leaves alone.
KEPT = ("discrepancy_limit", "all_solutions", "seed", *TABS["Limits"])
OWN_FUNCTIONS = ("heuristic", "variable_order", "subproblem")
ONLY_FOR = {"channelling": "latin", "warm_start": "tsp", "additive_bound": "tsp"}
TIE_RULES = {
    "exact": "equal ranks",
    "within:N%": "within N% of the best",
    "within:N": "within N of the best",
    "best:N%": "best N% of the domain",
    "threshold:N": "ranks up to N",
}
STOPS = {
    "discrepancy_limit": (*range(13), 15, 20, 30, 50),
    "time_limit": (0.1, 0.5, 1, 2, 5, 10, 30, 60, 300, 1800),
}
SWITCHES = {
    "binary": "Best against the rest",
    "channelling": "Channelling",
    "warm_start": "Warm start",
    "additive_bound": "Additive bound",
    "all_solutions": "All solutions",
}
OPTIONAL_NUMBERS = ("node_limit", "fail_limit", "target")
CAPTIONS = {
    "tie_rule": "Tie rule",
    "tie_amount": "N in the tie rule",
    "tie_break": "Order within a tie",
    "discrepancy_cost": "Discrepancy counts",
    "combine": "Combine heuristics",
    "weight": "Weight of the second",
    "subproblem": "Sub-problem solver",
    "frontier_limit": "Frontier limit (nodes)",
    "restart_fails": "Restart unit (fails)",
    "seed": "Search seed",
    "time_limit": "Time limit (s)",
    "target": "Target objective",
    **SWITCHES,
}


def caption(name: str) -> str:
    """What a control is called on the page."""
    return CAPTIONS.get(name, name.replace("_", " ").capitalize())


class OptionControls:
    """The controls for one kind of problem. They always show the values in force.

    Attributes
    ----------
    controls : dict of str to widget
    """

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self.controls = _menus(problem) | _numbers()
        for name in SWITCHES:
            if ONLY_FOR.get(name, problem.kind) == problem.kind:
                self.controls[name] = ipywidgets.Checkbox(indent=False)
        for name, control in self.controls.items():
            control.description = caption(name)
        for name in ("tie_rule", "combine", "strategy"):
            self.controls[name].observe(lambda change: self._grey_out(), "value")
        self.show_preset("paper", keep=())
        self._grey_out()

    def show_preset(self, preset: str, keep: Sequence[str] = KEPT) -> None:
        """Move the controls to a preset's values."""
        options = resolve(self.problem, preset)
        values = {field.name: getattr(options, field.name) for field in fields(Options)}
        self._show({name: value for name, value in values.items() if name not in keep})

    def check_and_show(self, values: Mapping[str, Any]) -> None:
        """Move the controls to options of `solve`, or to their own values; the preset first."""
        own = self.controls.keys() - {field.name for field in fields(Options)}
        options = {name: value for name, value in values.items() if name not in own}
        limits = {name: None for name in STOPS if options.get(name) == math.inf}
        checked = resolve(self.problem, **options | limits)
        if "preset" in values:
            self.show_preset(checked.preset)
        self._show({**values, **{name: getattr(checked, name) for name in options}})

    def _show(self, options: Mapping[str, Any]) -> None:
        values = dict(options)
        if "ties" in values:
            values |= _split_ties(values["ties"])
        if "heuristic" in values:
            self.offer("heuristic", values["heuristic"])
            values = values | _split_heuristic(values["heuristic"], "combine" in values)
        for name, control in self.controls.items():
            if name in values:
                move(control, self.offer(name, values[name]))

    def offer(self, name: str, value: Any) -> Any:
        """Make room in a control for a value, and return that as the control holds it."""
        if name in OPTIONAL_NUMBERS:
            return "" if value is None else str(value)
        if name in STOPS:
            value = math.inf if value is None else value
            stops = {value, *(stop for _, stop in self.controls[name].options)}
            replace_options(self.controls[name], _stop_entries(sorted(stops)))
        elif name in ("heuristic", "second_heuristic"):
            value = parse_heuristic(value)
            for part in (*leaves(value), *_split_heuristic(value).values()):
                if callable(part) or isinstance(part, Combination):
                    self._add_entry("heuristic", part)
                    self._add_entry("second_heuristic", part)
        elif name in OWN_FUNCTIONS and callable(value):
            self._add_entry(name, value)
        return value

    def options(self, problem: Any, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments for `solve`: the preset, and whatever differs from it."""
        values = {name: settings[name] for name in self.controls}
        values |= {name: _number(name, values[name]) for name in OPTIONAL_NUMBERS}
        values |= {name: None for name in STOPS if values[name] == math.inf}
        values["ties"] = values["tie_rule"].replace("N", f"{values['tie_amount']:.15g}")
        values["heuristic"] = _joined_heuristic(values)
        preset = resolve(problem, values["preset"])
        return {"preset": preset.preset} | {
            name: value
            for name, value in values.items()
            if value is not None and value != getattr(preset, name, value)
        }

    def _add_entry(self, name: str, value: Any) -> None:
        entries = list(self.controls[name].options)
        if value not in [known for _, known in entries]:
            label = shortened(getattr(value, "__name__", value), 40)
            if label in dict(entries):
                label += f" ({len(entries) + 1})"
            replace_options(self.controls[name], [*entries, (label, value)])

    def _grey_out(self) -> None:
        value = {name: control.value for name, control in self.controls.items()}
        in_use = {
            "tie_amount": value["tie_rule"] != "exact",
            "second_heuristic": value["combine"] != OFF,
            "weight": value["combine"] == "weighted",
            "beam_width": value["strategy"] == "beam",
            "frontier_limit": value["strategy"] in ("beam", "best-first"),
            "restart_fails": value["strategy"] == "restarts",
        }
        for name, used in in_use.items():
            self.controls[name].disabled = not used


def _menus(problem: Any) -> dict[str, ipywidgets.Widget]:
    names = choices(problem)
    del names["branching"]
    names |= {"combine": [OFF, *COMBINERS], "second_heuristic": names["heuristic"]}
    entries = {option: [(name, name) for name in menu] for option, menu in names.items()}
    entries["tie_rule"] = [(words, rule) for rule, words in TIE_RULES.items()]
    return {option: ipywidgets.Dropdown(options=menu) for option, menu in entries.items()}


def _numbers() -> dict[str, ipywidgets.Widget]:
    whole = ("beam_width", "frontier_limit", "restart_fails", "seed")
    return {
        "tie_amount": ipywidgets.FloatText(10),
        "weight": ipywidgets.FloatText(1, step=0.1),
        "noise": ipywidgets.FloatSlider(0, max=1, step=0.05, readout_format=".0%"),
        **{name: ipywidgets.IntText() for name in whole},
        **{
            name: ipywidgets.Text(placeholder="none", continuous_update=False)
            for name in OPTIONAL_NUMBERS
        },
        **{
            name: ipywidgets.SelectionSlider(options=_stop_entries([*stops, math.inf]))
            for name, stops in STOPS.items()
        },
    }


def _stop_entries(stops: Sequence[float]) -> list[tuple[str, float]]:
    return [("none" if stop == math.inf else f"{stop:g}", stop) for stop in stops]


def _number(name: str, text: str) -> float | None:
    if not text.strip():
        return None
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"{caption(name)} must be a number or empty, not {text!r}") from None
    return int(number) if number.is_integer() else number


def _split_ties(ties: str) -> dict[str, Any]:
    rule, _, amount = ties.partition(":")
    if not amount:
        return {"tie_rule": rule}
    return {"tie_rule": f"{rule}:N{'%' * ('%' in amount)}", "tie_amount": float(amount.strip("% "))}


def _split_heuristic(spec: Any, keep_combining: bool = False) -> dict[str, Any]:
    """A combination of two goes to the controls for that. Any other is one entry of the menu."""
    spec = parse_heuristic(spec)
    if (
        not isinstance(spec, Combination)
        or len(spec.parts) != 2
        or spec.weights[:1] not in ((), (1,))
    ):
        return {"heuristic": spec} | ({} if keep_combining else {"combine": OFF})
    values = {"heuristic": spec.parts[0], "second_heuristic": spec.parts[1], "combine": spec.how}
    return values | ({"weight": spec.weights[1]} if spec.weights else {})


def _joined_heuristic(values: Mapping[str, Any]) -> Any:
    if values["combine"] == OFF:
        return values["heuristic"]
    weights = (1, values["weight"]) if values["combine"] == "weighted" else ()
    parts = values["heuristic"], values["second_heuristic"]
    return Combination(values["combine"], parts, weights)
