"""The instances of the study, and their optima."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import pslib
from pslib import datasets, generate
from pslib.datasets.catalogue import pins
from pslib.errors import InputError
from pslib.experiments.plan import plan
from pslib.experiments.task import Run

#: By family: its generator, and that one's arguments for the usual and for the larger instances.
GENERATORS: dict[str, tuple[Callable[..., Any], Any, Any]] = {
    "generalised assignment": (generate.generalised_assignment, (25, 5), (55, 6)),
    "cheapest Latin square": (generate.cheapest_latin_square, (6,), (8,)),
    "facility location": (generate.facility_location, (16, 6), (26, 8)),
    "timetable": (generate.timetable, (32, 6), (60, 6)),
    "TSP with time windows": (generate.tsp_with_time_windows, (14,), (16,)),
    "job shop": (lambda n, m, seed: generate.job_shop(n, m, seed).problem(), (6, 6), (8, 7)),
    "knapsack": (generate.knapsack, (24, 4), (60, 5)),
    "graph colouring": (generate.graph_colouring, (70, 5), (100, 5)),
    "TSP": (generate.tsp, None, (40,)),
    "Latin square": (generate.latin_square, None, (26, 262, True)),
}
#: The sizes were chosen on seeds below 100.
SEEDS = range(1000, 1020)
#: For the larger instances, of the study ``orders``. No other study or trial has used these.
FRESH_SEEDS = range(7000, 7008)
#: By source, the preset that proves the optima.
_PROVERS = {"MiniZinc": "model", "generated": "fast"}


class Instance(NamedTuple):
    """A problem of the study, with its proved optimum if it has one."""

    family: str
    source: str  # "generated" or "MiniZinc"
    name: str
    problem: Any
    optimum: float | None = None

    def runs(self, options: dict[str, Any], variants: Any = None, **labels: Any) -> list[Run]:
        """Its runs, which are labelled with its family and source."""
        about: dict[str, Any] = {"family": self.family, "source": self.source}
        return plan({self.name: self.problem}, options, variants, **about, **labels)


@cache
def instances(larger: bool = False) -> list[Instance]:
    """All the instances, with the families interleaved.

    A sweep that is cut short has then done about the same share of each family.
    """
    families: dict[str, list[Instance]] = {}
    for one in _with_optima([*_public(), *generated(larger)]):
        families.setdefault(one.family, []).append(one)
    places = [(i / len(group), one) for group in families.values() for i, one in enumerate(group)]
    return [one for _, one in sorted(places, key=lambda pair: pair[0])]


def generated(larger: bool) -> Iterator[Instance]:
    """The generated instances, family by family, without their optima."""
    for family, (make, *sizes) in GENERATORS.items():
        if size := sizes[larger]:
            for problem in (make(*size, seed=seed) for seed in (FRESH_SEEDS if larger else SEEDS)):
                yield Instance(family, "generated", problem.name, problem)


def _public() -> Iterator[Instance]:
    folder = datasets.public_folder()
    files = [folder / pin.file for pin in pins() if pin.file.startswith("minizinc/")]
    if not all(file.exists() for file in files):
        raise InputError(f"the MiniZinc models are not in {folder}: run `pslib fetch minizinc`")
    for model in (file for file in files if file.suffix == ".mzn"):
        data_files = [one for one in files if one.suffix == ".dzn" and model.parent in one.parents]
        for file in data_files or [model]:
            with warnings.catch_warnings(action="ignore"):  # about their authors' older syntax
                problem = pslib.read(model, data=file if data_files else None)
            family = model.parent.name
            yield Instance(family, "MiniZinc", f"{family}/{file.stem}", problem)


def _with_optima(listed: list[Instance]) -> list[Instance]:
    optima: dict[str, float] = {}
    for source, preset in _PROVERS.items():
        problems = {o.name: o.problem for o in listed if o.source == source and o.problem.optimises}
        runs = pslib.compare(problems, preset=preset, workers=1, progress=False)
        if len(runs) < len(problems) or not runs.status.isin(["optimal", "infeasible"]).all():
            raise InputError("the optima of the instances were not all proved")
        optima |= runs.set_index("instance").objective.dropna().to_dict()
    return [one._replace(optimum=optima.get(one.name)) for one in listed]
