"""A control for every search option, and the way from the controls back to options."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import ipywidgets

from pslib.errors import InputError, shortened
from pslib.family import Family, Option
from pslib.heuristics.combinations import COMBINERS, Combination, leaves, parse_heuristic
from pslib.options import OPTIONS, entry_words, options_of, resolve
from pslib.search.strategies import STRATEGIES
from pslib.search.ties import TIE_RULES, split_ties
from pslib.widgets.controls import move, replace_options

OFF = "off"
#: The further controls of `ties` and `heuristic`, which take several each.
PARTS = {
    "tie_rule": OPTIONS["ties"],
    "tie_amount": Option(
        10, "N in the tie rule", "The number that stands for N in the tie rule.", "Ties"
    ),
    "combine": Option(
        OFF,
        "Combine heuristics",
        "Rank by two heuristics: one after the other (lexicographic), "
        "by their sum, or tied where they disagree (Pareto).",
        "Heuristics",
    ),
    "second_heuristic": Option(
        "", "Second heuristic", "The heuristic to combine with the first.", "Heuristics"
    ),
    "weight": Option(
        1,
        "Weight of the second",
        "How much the second heuristic counts in the sum, if the first counts 1.",
        "Heuristics",
    ),
}
TIE_WIDTH = Option(
    "exact",
    "Tie width",
    "Which values tie with the best: equal ranks (exact), a share of the domain (20%), "
    "or ranks up to so much worse (+2).",
)
#: These agree: a slider, a menu of rules, and the rule's N.
TIE_CONTROLS = ("ties", "tie_rule", "tie_amount")
TIE_SIGNS = {"best": "", "within": "+", "threshold": "≤"}
TIE_MULTIPLES = (0.25, 0.5, 1, 2, 4, 8)
COMBINING = {"weighted": "weighted sum", "pareto": "Pareto"}
LIMITS = [name for name, about in OPTIONS.items() if about.group == "Limits"]
#: What a change of preset leaves alone.
KEPT = ("discrepancy_limit", "all_solutions", "seed", *LIMITS)


class OptionControls:
    """The controls for the options of one family. They always show the values in force.

    Attributes
    ----------
    about : dict of str to Option
        What each control stands for.
    controls : dict of str to widget
    """

    def __init__(self, family: Family, reserved: Collection[str]) -> None:
        self.family, self._taken = family, options_of(family)
        if clashes := self._taken.keys() & {*PARTS, *reserved}:
            raise InputError(f"explore has its own control {min(clashes)!r}: rename that option")
        self.about = PARTS | self._taken | {"ties": TIE_WIDTH}
        del self.about["branching"]
        self._widths = [_spelt(*split_ties(one)) for one in family.tie_widths]
        self._moving_ties = False
        self.controls = {name: self._control(name) for name in self.about}
        for name, control in self.controls.items():
            control.description, control.tooltip = self.about[name].caption, self.about[name].help
        for name in ("tie_rule", "combine", "strategy"):
            self.controls[name].observe(lambda change: self._grey_out(), "value")
        self.show_preset("paper", keep=())
        self._grey_out()

    @property
    def tie_stops(self) -> list[str]:
        return [stop for _, stop in self.controls["ties"].options]

    def show_preset(self, preset: str, keep: Sequence[str] = KEPT) -> None:
        """Move the controls to a preset's values, but for those in `keep`."""
        options = resolve(self.family, preset)
        self._show({name: getattr(options, name) for name in self._taken if name not in keep})

    def follow(self, name: str, change: Any) -> None:
        """Bring the other controls into line with the preset, or with one of `TIE_CONTROLS`."""
        if name == "preset":
            self.show_preset(change.new)
        else:
            self._show_ties({name: change.new})

    def check_and_show(self, values: Mapping[str, Any]) -> None:
        """Move the controls to options of `solve`, or to their own values; the preset first.

        An option that takes a function may be given a list, all of which joins its menu.
        """
        values = dict(values)
        for name, about in self._taken.items():
            if about.takes_function and isinstance(values.get(name), list | tuple) and values[name]:
                for entry in values[name]:
                    resolve(self.family, **{name: entry})
                    self.offer(name, entry)
                values[name] = values[name][0]
        options = {name: value for name, value in values.items() if name not in PARTS}
        checked = resolve(self.family, **self._without_infinities(options))
        if "preset" in values:
            self.show_preset(checked.preset)
        self._show(values | {name: getattr(checked, name) for name in options.keys() & self._taken})

    def _show(self, values: Mapping[str, Any]) -> None:
        self._show_ties(values)
        if "heuristic" in values:
            self.offer("heuristic", values["heuristic"])
            values = {**values, **_split_heuristic(values["heuristic"], "combine" in values)}
        for name, control in self.controls.items():
            if name in values and name not in TIE_CONTROLS:
                move(control, self.offer(name, values[name]))

    def _show_ties(self, values: Mapping[str, Any]) -> None:
        """Move those of `TIE_CONTROLS` that `values` names, and bring the others into line."""
        if self._moving_ties:
            return
        if "ties" in values:
            name, n = split_ties(values["ties"])
            values = {**values, "tie_rule": name} | ({"tie_amount": n} if ":N" in name else {})
        slider, rule, amount = (self.controls[name] for name in TIE_CONTROLS)
        self._moving_ties = True
        try:
            move(rule, values.get("tie_rule", rule.value))
            move(amount, values.get("tie_amount", amount.value))
            ties = _spelt(rule.value, amount.value)
            with suppress(InputError):  # the search reports an N that the rule refuses
                if ties not in self.tie_stops:
                    slider.options = _tie_entries([ties, *self._widths_around(*split_ties(ties))])
                slider.value = ties
        finally:
            self._moving_ties = False

    def _widths_around(self, rule: str, amount: float) -> list[str]:
        """The slider has the family's widths or, under another rule, multiples of that rule's N."""
        if ":N" not in rule or any(split_ties(one)[0] == rule for one in self._widths):
            return self._widths
        amounts = [amount * times for times in TIE_MULTIPLES]
        amounts = [one // 1 for one in amounts] if amount.is_integer() else amounts
        least, most = TIE_RULES[rule].least, TIE_RULES[rule].most
        return [_spelt(rule, one) for one in amounts if one and least <= one <= most]

    def offer(self, name: str, value: Any) -> Any:
        """Make room in a control for a value, and return that as the control holds it."""
        if not (about := self.about.get(name)):
            return value
        if name == "ties":
            value = _spelt(*split_ties(value))
            replace_options(self.controls[name], _tie_entries([*self.tie_stops, value]))
        elif about.stops:
            value = math.inf if value is None else value
            stops = {value, *(stop for _, stop in self.controls[name].options)}
            replace_options(self.controls[name], _stop_entries(sorted(stops)))
        elif name in ("heuristic", "second_heuristic"):
            value = parse_heuristic(value)
            for part in (*leaves(value), *_split_heuristic(value).values()):
                if callable(part) or isinstance(part, Combination):
                    self._add_entry("heuristic", part)
                    self._add_entry("second_heuristic", part)
        elif about.takes_function and callable(value):
            self._add_entry(name, value)
        elif about.default is None:
            return "" if value is None else str(value) if about.span else value
        return value

    def options(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments for `solve`: the preset, and whatever differs from it."""
        values = self._without_infinities({name: settings[name] for name in self.controls})
        for name, about in self.about.items():
            if about.default is None and isinstance(values[name], str):
                values[name] = _typed(about, values[name])
        # A report varies one of the tie's controls, and the others do not follow it.
        if values["ties"] == self.controls["ties"].value:
            values["ties"] = _spelt(values["tie_rule"], values["tie_amount"])
        values["heuristic"] = _joined_heuristic(values)
        preset = resolve(self.family, values["preset"])
        given = {name: value for name, value in values.items() if value is not None}
        changed = {name: one for name, one in given.items() if one != getattr(preset, name, one)}
        return {"preset": preset.preset} | changed

    def _without_infinities(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """A slider's last stop, which reads "none", is infinite. `solve` takes None for it."""
        sliders = [name for name, about in self.about.items() if about.stops]
        return {**values, **{name: None for name in sliders if values.get(name) == math.inf}}

    def _add_entry(self, name: str, value: Any) -> None:
        entries = list(self.controls[name].options)
        if value not in [known for _, known in entries]:
            label = shortened(getattr(value, "__name__", value), 40)
            if label in dict(entries):
                label += f" ({len(entries) + 1})"
            replace_options(self.controls[name], [*entries, (label, value)])

    def _grey_out(self) -> None:
        """Disable the controls that have no effect while the others stand as they do."""
        value = {name: control.value for name, control in self.controls.items()}
        in_use = {
            "tie_amount": ":N" in value["tie_rule"],
            "second_heuristic": value["combine"] != OFF,
            "weight": value["combine"] == "weighted",
        }
        strategy = STRATEGIES[value["strategy"]]
        in_use |= {name: one.matters(strategy) for name, one in self._taken.items() if one.matters}
        for name, used in in_use.items():
            self.controls[name].disabled = not used

    def _control(self, name: str) -> ipywidgets.Widget:
        """A menu, a slider, a box or a switch, whichever suits the option."""
        option = {"second_heuristic": "heuristic", "tie_rule": "ties"}.get(name, name)
        about, kind = self._taken.get(option) or PARTS[name], self.family.kind
        optional = about.default is None
        if name == "ties":
            return ipywidgets.SelectionSlider(options=_tie_entries(self._widths))
        if name == "combine":
            entries = [(COMBINING.get(n, n), n) for n in (OFF, *COMBINERS)]
            return ipywidgets.Dropdown(options=entries)
        if names := about.names_for(kind):
            entries = [(about.words.get(n) or entry_words(option, n, kind), n) for n in names]
            return ipywidgets.Dropdown(options=[("none", "")] * optional + entries)
        if about.stops:
            stops = [*about.stops, math.inf] if optional else about.stops
            return ipywidgets.SelectionSlider(options=_stop_entries(stops))
        if optional and not about.span:
            return ipywidgets.Dropdown(options=[("none", ""), ("yes", True), ("no", False)])
        if not about.span and name not in PARTS:
            return ipywidgets.Checkbox(indent=False)
        if optional:
            return ipywidgets.Text(placeholder="none", continuous_update=False)
        if about.span == (0, 1, float):
            return ipywidgets.FloatSlider(0, max=1, step=0.05, readout_format=".0%")
        is_whole = about.span and about.span[2] is int
        return (ipywidgets.IntText if is_whole else ipywidgets.FloatText)(about.default)


def _stop_entries(stops: Sequence[float]) -> list[tuple[str, float]]:
    return [("none" if stop == math.inf else f"{stop:g}", stop) for stop in stops]


def _spelt(rule: str, amount: float) -> str:
    return rule.replace(":N", f":{amount:.15g}")


def _tie_entries(stops: Sequence[str]) -> list[tuple[str, str]]:
    """Labels and values, from "exact" to the widest."""
    entries = []
    for stop in sorted({"exact", *stops}, key=lambda stop: (stop != "exact", split_ties(stop))):
        rule, _, amount = stop.partition(":")
        entries.append(((TIE_SIGNS.get(rule, f"{rule} ") + amount).strip(), stop))
    return entries


def _typed(about: Option, text: str) -> Any:
    """The value of an option that may be left empty: None, one of its names, or a number."""
    if not (about.span and text.strip()):
        return text.strip() or None
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"{about.caption} must be a number or empty, not {text!r}") from None
    return int(number) if number.is_integer() else number


def _split_heuristic(spec: Any, keep_combining: bool = False) -> dict[str, Any]:
    """A combination of two goes to the controls for that. Any other is one entry of the menu."""
    spec = parse_heuristic(spec)
    is_pair = isinstance(spec, Combination) and len(spec.parts) == 2
    if not is_pair or spec.weights[:1] not in ((), (1,)):
        return {"heuristic": spec} | ({} if keep_combining else {"combine": OFF})
    values = {"heuristic": spec.parts[0], "second_heuristic": spec.parts[1], "combine": spec.how}
    return values | ({"weight": spec.weights[1]} if spec.weights else {})


def _joined_heuristic(values: Mapping[str, Any]) -> Any:
    """The heuristic that its four controls describe together."""
    if values["combine"] == OFF:
        return values["heuristic"]
    weights = (1, values["weight"]) if values["combine"] == "weighted" else ()
    parts = values["heuristic"], values["second_heuristic"]
    return Combination(values["combine"], parts, weights)
