"""The search tree explorer: both branchings' recorded trees, a node at a time."""

import inspect
from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import ipywidgets
import numpy as np

from pslib.errors import InputError
from pslib.options import choices, resolve
from pslib.plots.searches import draw_searches
from pslib.plots.solutions import shortened
from pslib.plots.style import COLOURS
from pslib.solving.result import Result
from pslib.solving.run import Search, as_problem
from pslib.widgets import calls
from pslib.widgets.base import Explorer, Settings
from pslib.widgets.view import View
from pslib.widgets.worker import Job

MENUS = ("heuristic", "strategy", "propagation", "ties")
TIES = ("exact", "within:1", "within:10%", "best:50%")
TIME_LIMIT = 5
REPORT_STEPS = 40
MILLISECONDS_A_STEP = 600


def explore_trees(
    problem: Any, *, record: int = 5000, step: int = 1, **options: Any
) -> "TreeExplorer":
    """Step through the search trees of labelling and partitioning, side by side.

    Parameters
    ----------
    problem
        A TSP, LatinSquare or python-constraint Problem.
    record
        How many nodes of each search to keep. The counts shown are those of the whole search.
    step
        The node to start at, counted from 1.
    **options
        Options of `pslib.solve`, with `minimise` or `maximise` for a python-constraint Problem.
    """
    if "branching" in options:
        raise InputError("explore_trees always runs both branchings, so it takes no branching")
    if not (isinstance(record, int) and isinstance(step, int) and min(record, step) >= 1):
        raise InputError(f"record and step count nodes from 1; got {record!r} and {step!r}")
    frame = inspect.currentframe()
    caller = frame and frame.f_back
    namespace = ChainMap(caller.f_locals, caller.f_globals) if caller else ChainMap()
    return TreeExplorer(problem, record, step, {"time_limit": TIME_LIMIT} | options, namespace)


class TreeExplorer(Explorer):
    """What `explore_trees` returns. Stepping draws again, but does not search again.

    Attributes
    ----------
    results : dict of str to Result
        The result of each branching, with its ``trace``.
    """

    def __init__(
        self, given: Any, record: int, step: int, options: Settings, namespace: Mapping[str, Any]
    ) -> None:
        objective: Settings = {
            goal: options.pop(goal) for goal in ("minimise", "maximise") if goal in options
        }
        self._problem = as_problem(given, **objective)
        self._options = options | {"record": record}
        self._names = calls.Names(namespace)
        self._source = calls.problem_source(self._problem) or self._names.problem(given, objective)
        self._latest: tuple[Settings, list[Result]] | None = None
        self._step = ipywidgets.IntSlider(step, min=1, max=max(step, 2), description="Node")
        self._step.layout.grid_area = "auto / 2 / auto / -1"
        controls = _menus(self._problem, options) | {
            "leaves": ipywidgets.IntSlider(16, min=4, max=80, description="Fold to this width"),
            "transport": self._transport().add_class("pslib-new-row"),
            "step": self._step,
        }
        super().__init__(self._compute, controls, f"Search trees: {self._problem.name}")

    @property
    def results(self) -> dict[str, Result]:
        view = self.wait()
        return view.value if view else {}

    def _transport(self) -> ipywidgets.HBox:
        play = ipywidgets.Play(self._step.value, min=1, max=self._step.max, show_repeat=False)
        play.interval = MILLISECONDS_A_STEP
        ipywidgets.dlink((self._step, "max"), (play, "max"))
        ipywidgets.jslink((self._step, "value"), (play, "value"))
        buttons = [
            ipywidgets.Button(
                icon=f"step-{way}", tooltip=f"One node {way}", layout={"padding": "0"}
            )
            for way in ("backward", "forward")
        ]
        buttons[0].on_click(lambda button: self.set(step=self._step.value - 1))
        buttons[1].on_click(lambda button: self.set(step=self._step.value + 1))
        return ipywidgets.HBox([play, *buttons])

    def _compute(self, settings: Settings, job: Job) -> View:
        options = self._options | {name: settings[name] for name in MENUS}
        with self.announcing_compilation():
            results = self._searched(options, job)
        picture = draw_searches(
            *results, step=settings["step"], leaves=settings["leaves"], with_domains=True
        )
        call = calls.script(self._source, options, results, self._names)
        call += f"\npslib.plots.draw_searches(labelling, partitioning, step={settings['step']})"
        by_branching = dict(zip(COLOURS, results, strict=True))
        return View(picture, call, {"search-trees.svg": picture}, value=by_branching)

    def _searched(self, options: Settings, job: Job) -> list[Result]:
        if self._latest and self._latest[0] == options:
            return self._latest[1]
        searches = [Search(self._problem, branching=branching, **options) for branching in COLOURS]
        # The recorded nodes of both come first, so that Stop leaves two trees to look at.
        for search in searches:
            search.run(nodes=options["record"], stop=job.stop)
        results = [
            search.run(stop=job.stop, progress=lambda so_far: job.say(_progress(so_far)))
            for search in searches
        ]
        if not job.cancelled:
            self._latest = options, results
            self._fit_steps(max(len(result.trace.nodes) for result in results if result.trace))
        return results

    def _fit_steps(self, last: int) -> None:
        self.grid = {
            "step": np.unique(np.linspace(1, last, REPORT_STEPS).round()).astype(int).tolist()
        }
        self._step.max = max(last, 1)


def _progress(result: Result) -> str:
    return f"{result.options.branching.capitalize()}: {result.nodes:,} nodes…"


def _menus(problem: Any, options: Settings) -> dict[str, ipywidgets.Widget]:
    start, known = resolve(problem, **options), choices(problem) | {"ties": list(TIES)}
    menus = {}
    for name in MENUS:
        value, label = getattr(start, name), shortened(start.as_dict()[name], 40)
        entries = [(entry, entry) for entry in known[name]]
        entries += [] if value in known[name] else [(label, value)]
        menus[name] = ipywidgets.Dropdown(options=entries, value=value, description=name.title())
    return menus
