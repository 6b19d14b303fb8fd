"""Import paths that have been released, and where each now leads."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_WAY_IN = "families.csp.python_constraint"
_IN_PICKLES = "built_in_rules expressions rules translation"

#: Below `pslib`, from "module" or "module:name" to the module that holds it now. A * on both sides
#: stands for each of the words that follow. A package that leads nowhere only holds other entries.
_MOVED = [
    ("families:*", "family", "FAMILIES Family Generator Problem Slider"),
    ("families.*", "family", "family problem"),
    ("families.csp.*", "families.csp.job_shop.*", "gantt"),
    ("families.csp.*", f"{_WAY_IN}.*", f"{_IN_PICKLES} constraint_package drop_in"),
    ("families.csp.problem:*", f"{_WAY_IN}.problem", "CSP"),
    ("experiments:*", "studies", "beside_paper paper_table recorded"),
    ("experiments.*", "studies.*", "families paper recording scaling"),
    ("experiments.*", "studies.catalogue", "studies"),
    ("io:*", "families.tsp.files.tsplib", "read_tour"),
    ("plots:*", "families.csp.drawing", "plot_assignment"),
    ("plots:*", "families.csp.job_shop.gantt", "plot_gantt"),
    ("plots:*", "families.latin.drawing", "plot_square"),
    ("plots:*", "families.tsp.drawing", "plot_tour"),
    ("plots:*", "studies.families.figures", "plot_families plot_foresight"),
    ("plots.*", "studies.families.figures", "families"),
    ("plots.*", "studies.*", "gaps"),
    ("propagation.*", "families.latin.model", "channel"),
    ("propagation.*", f"{_WAY_IN}.*", "gate"),
    ("propagation.*", "propagation.circuit", "round_trip"),
    ("widgets.*", "io.*", "calls"),
    ("widgets.*", "plots.*", "markup"),
    ("widgets.*", "reports.*", "host"),
    ("*", "errors", "checks"),
    ("*", "", "problems"),
    ("problems.*", "families.*.problem", "csp latin tsp"),
    ("problems.*", "families.csp.*", "objective values"),
    ("problems.*", f"{_WAY_IN}.*", _IN_PICKLES),
]
HOMES = {
    f"pslib.{old}".replace("*", word): new and f"pslib.{new}".replace("*", word)
    for old, new, words in _MOVED
    for word in words.split()
}


def moved_names(module: str) -> dict[str, str]:
    """The names that have moved out of a module, each with the module that holds it now."""
    return {old.split(":")[1]: new for old, new in HOMES.items() if old.startswith(f"{module}:")}


class MovedModules:
    """An entry for `sys.meta_path` that imports a module's old name as the module itself."""

    def find_spec(self: Any, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in HOMES else None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if home := HOMES[module.__name__]:
            sys.modules[module.__name__] = import_module(home)
