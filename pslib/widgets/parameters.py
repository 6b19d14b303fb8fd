"""Controls for the keyword arguments of a user's heuristic."""

import inspect
import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

import ipywidgets
from traitlets import TraitError

from pslib.errors import InputError, shown
from pslib.heuristics.combinations import leaves, parse_heuristic
from pslib.heuristics.parameters import takes, with_parameters
from pslib.widgets.player import usual_grid

SPECS = "(least, most), (least, most, step), a list of choices, or True or False"


class Parameters:
    """A control for each of `specs`, which are written as for ``ipywidgets.interact``.

    They are for the heuristic in `menu`, or for a list of them.
    A control has its argument's name, or "heuristic_" before it if that name is `reserved`.
    """

    def __init__(self, specs: Any, menu: Any, reserved: Collection[str]) -> None:
        specs = {} if specs is None else specs
        menu = menu if isinstance(menu, list | tuple) else [menu]
        heuristics = [part for one in menu if one for part in leaves(parse_heuristic(one))]
        if not isinstance(specs, Mapping) or not all(isinstance(name, str) for name in specs):
            raise InputError(f'parameters must be like {{"alpha": (0.0, 1.0)}}, not {shown(specs)}')
        self._names = {"heuristic_" * (name in reserved) + name: name for name in specs}
        self.controls = {
            key: _control(name, specs[name], _default(name, heuristics))
            for key, name in self._names.items()
        }

    def bind(self, heuristic: Any, settings: Mapping[str, Any]) -> Any:
        """Give each function in a heuristic those of the arguments that it takes."""
        arguments = {name: settings[key] for key, name in self._names.items()}
        return with_parameters(heuristic, arguments)

    def grid(self) -> dict[str, Sequence[Any]]:
        """The values that work in a report."""
        choices = {
            key: (False, True) if isinstance(one, ipywidgets.Checkbox) else one._options_values
            for key, one in self.controls.items()
            if isinstance(one, ipywidgets.Checkbox) or one.has_trait("options")
        }
        return choices | usual_grid(self.controls)


def _default(name: str, heuristics: Sequence[Any]) -> Any:
    """The argument's default in the first function that takes it."""
    for heuristic in heuristics:
        if takes(heuristic, name):
            argument = inspect.signature(heuristic).parameters.get(name)
            return argument.default if argument else inspect.Parameter.empty
    known = [
        f"{getattr(one, '__name__', 'the heuristic')} takes "
        + (", ".join(list(inspect.signature(one).parameters)[3:]) or "none")
        for one in filter(callable, heuristics)
    ]
    cause = f"parameters names {name!r}, which is no keyword argument of the heuristic"
    raise InputError(f"{cause}: {'; '.join(known) or 'give a function of your own as heuristic'}")


def _control(name: str, spec: Any, default: Any) -> ipywidgets.Widget:
    control = None
    with suppress(TraitError, TypeError, ValueError):
        control = ipywidgets.interactive.widget_from_abbrev(spec)
    if not (isinstance(control, ipywidgets.ValueWidget) and _can_move(control, spec)):
        raise InputError(f"the parameter {name!r} must be {SPECS}; got {shown(spec)}")
    # As in interact, a range or a list starts at the function's default.
    if not (isinstance(spec, int | float | str) or control is spec):
        with suppress(TraitError):
            control.value = default
    if isinstance(control, ipywidgets.FloatSlider) and control is not spec:
        if isinstance(spec, tuple) and len(spec) == 2:  # interact's 0.1 may exceed the range
            control.step = (control.max - control.min) / 20
        control.readout_format = ".2f" if round(control.step, 2) == control.step else ".3g"
    control.description = control.description or name
    control.tooltip = control.tooltip or f"The argument {name} of your heuristic."
    return control


def _can_move(control: ipywidgets.Widget, spec: Any) -> bool:
    if isinstance(spec, tuple) and len(spec) in (2, 3) and isinstance(spec[0], Real):
        return control.has_trait("step") and 0 < control.max - control.min < math.inf
    return len(getattr(control, "options", [spec])) > 0
