"""`pslib.explore`: labelling and partitioning side by side, on any problem."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets

import pslib
from pslib import datasets, io
from pslib.diagnosis.measuring import TIE_RULES
from pslib.errors import InputError, shortened, take_objective
from pslib.family import FAMILIES, Family
from pslib.io import calls
from pslib.io.python import call, listed
from pslib.plots import markup
from pslib.solving.result import Result
from pslib.widgets.base import Explorer, Settings, callers_variables
from pslib.widgets.cards import Cards, Draw, hints, results_csv
from pslib.widgets.controls import Grid, move, replace_options
from pslib.widgets.hints import by_controls
from pslib.widgets.instances import FETCH, OWN, Instance, InstanceControls, as_instance
from pslib.widgets.option_controls import LIMITS, TIE_CONTROLS, OptionControls
from pslib.widgets.parameters import Parameters
from pslib.widgets.race import first_groups, race
from pslib.widgets.saved import Uploads
from pslib.widgets.view import View
from pslib.widgets.worker import Job

TIME_LIMIT = 10
REPORT_TIME_LIMIT = 1
REPORT_NOISES = (0.0, 0.2, 0.5)
DIAGNOSE_HELP = "Measure this heuristic's ties on several instances, and say whether to partition."
NOT_DIAGNOSED = ("ties", "all_solutions", "discrepancy_limit", *LIMITS)
PROMPTS = {
    OWN: "Upload a file or paste an instance. TSPLIB, .pls, .dzn, JSON, CSV, xlsx and plain text "
    "all work, and so do cells copied from a spreadsheet.",
    FETCH: "The public benchmarks do not ship with pslib. Fetch downloads them, checks each file "
    "against its pinned hash, and adds them to the Instance menu.",
}


def explore(
    problem: Any = "tsp",
    *,
    minimise: Any = None,
    maximise: Any = None,
    draw: Draw | None = None,
    grid: Grid | None = None,
    parameters: Mapping[str, Any] | None = None,
    **options: Any,
) -> "SolverExplorer":
    """Show labelling and partitioning side by side, with a control for every option.

    Parameters
    ----------
    problem
        A problem or a python-constraint Problem; a file, or an instance's name; a list of these,
        all of one kind; or a kind such as "tsp" or "latin", to start on a generated instance.
    minimise, maximise : optional
        The objective of a python-constraint Problem. `minimize` and `maximize` mean the same.
    draw : function, optional
        ``draw(solution, ax)`` draws a solution on matplotlib axes, in place of the usual picture.
    grid : mapping, optional
        The controls that still work in a report, each with its values. They join the first view.
    parameters : mapping, optional
        Controls for keyword arguments of your heuristic, written as for ``ipywidgets.interact``:
        ``{"alpha": (0.0, 1.0), "depth": (1, 9, 2), "mode": ["near", "far"], "greedy": True}``.
        They work in reports too. One whose name the explorer has already, such as "weight", is
        "heuristic_weight" in `set` and `grid`.
    **options
        Where the controls start: options of `pslib.solve`, the family's own among them;
        `instance` and `instance_seed`; and the generator's sliders, such as `size` and `holes`.
        `heuristic`, `variable_order` and `subproblem` also take a list, whose functions all join
        the menu. The time limit starts at 10 seconds.

    Returns
    -------
    SolverExplorer
        An `Explorer`, which shows itself as a cell's last value. Its `results` holds the `Result`
        of each branching, by name.

    Raises
    ------
    InputError
        If a file cannot be read, the problems are of several kinds, or an option is refused.
        `branching` is refused, as both are run.
    """
    namespace = callers_variables()
    objective = take_objective(options, minimise=minimise, maximise=maximise)
    if isinstance(problem, str) and problem in FAMILIES and not objective:
        return SolverExplorer(FAMILIES[problem], [], namespace, draw, grid, options, parameters)
    several = problem if isinstance(problem, list | tuple) else [problem]
    given = [as_instance(one, objective, namespace) for one in several]
    families = {instance.problem.family for instance in given}
    if len(families) != 1:
        raise InputError("explore needs one problem, or a list of problems of one kind")
    return SolverExplorer(families.pop(), given, namespace, draw, grid, options, parameters)


class SolverExplorer(Explorer):
    """What `explore` returns.

    Attributes
    ----------
    results : dict of str to Result
        The result of each branching. Reading it waits for the search, and raises its error.
    """

    def __init__(
        self,
        family: Family,
        given: Sequence[Instance],
        namespace: Mapping[str, Any],
        draw: Draw | None,
        grid: Grid | None,
        start: Mapping[str, Any],
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self._namespace, self._cards = namespace, Cards(draw)
        self._instances = InstanceControls(family, given)
        self._options = OptionControls(family, reserved=self._instances.controls)
        self.diagnose_button = ipywidgets.Button(description="Diagnose", tooltip=DIAGNOSE_HELP)
        self._own_buttons = [self.diagnose_button]
        reserved = {"branching", *self._instances.controls, *self._options.controls}
        self._parameters = Parameters(parameters, start.get("heuristic"), reserved)
        self._move({"time_limit": TIME_LIMIT, **start})
        self._connect(follows_ties=grid is None)
        main, more = self._arranged(grid or {})
        super().__init__(self._compute, main, family.title, more, self._grid(grid))

    @property
    def results(self) -> dict[str, Result]:
        view = self.wait()
        if self.error:
            raise self.error
        return (view and view.value) or {}

    def _move(self, values: Mapping[str, Any]) -> None:
        if "branching" in values:
            raise InputError("explore always runs both branchings, so it takes no branching")
        self._instances.show(values)
        for name in values.keys() & self._parameters.controls:
            move(self._parameters.controls[name], values[name])
        others = self._instances.controls | self._parameters.controls
        self._options.check_and_show({name: values[name] for name in values if name not in others})

    def _arranged(self, promoted: Mapping[str, Any]) -> tuple[Any, Any]:
        """The first view, with the `promoted` controls last in it, and the tabs."""
        controls, about = self._options.controls, self._options.about
        first = [name for name in controls if not about[name].group]
        first += [name for name in promoted if name in controls]
        controls[first[0]].add_class("pslib-new-row")
        more: dict[str, dict[str, ipywidgets.Widget]] = {one.group: {} for one in about.values()}
        for name, control in controls.items():
            if name not in first:
                more[about[name].group][name] = control
        more["Reading files"] = self._instances.reading
        main = self._instances.main | {name: controls[name] for name in first}
        main |= self._parameters.controls
        return main, {tab: group for tab, group in more.items() if group}

    def _grid(self, grid: Grid | None) -> dict[str, Sequence[Any]]:
        """The values for a report, as the controls hold them: those given, or a usual few."""
        if grid is None:
            if self._instances.menu.value in self._instances.variants:
                sliders = self._instances.sliders
                grid = {name: about.stops for name, about in sliders.items() if about.stops}
            else:
                grid = {"instance": list(self._instances.given), "strategy": ("dfs", "lds", "dds")}
                if self._parameters.controls:  # which multiply the frames enough
                    del grid["strategy"]
            grid = {**grid, "noise": REPORT_NOISES, "ties": self._options.tie_stops}
        grid = self._parameters.grid() | dict(grid)
        return {name: [self._options.offer(name, v) for v in grid[name]] for name in grid}

    def _connect(self, follows_ties: bool) -> None:
        """These come before the base's observers, so that it computes with everything in place."""
        held, unobserved = self.hold(), self.unobserved()  # here they wrap functions
        instances, options = self._instances, self._options
        diagnose = partial(self._compute, diagnose=True)
        self.diagnose_button.on_click(lambda button: self._submit(diagnose))
        for name in ("preset", *TIE_CONTROLS):
            options.controls[name].observe(unobserved(partial(options.follow, name)), "value")
        if follows_ties:
            slider = options.controls["ties"]
            slider.observe(lambda change: self.grid.update(ties=options.tie_stops), "value")
        if instances.family.files:
            instances.main["upload"].observe(held(instances.take_upload), "value")
            instances.main["pasted"].observe(unobserved(instances.take_pasted), "value")
            instances.main["use_pasted"].on_click(held(instances.take_pasted))
            instances.main["fetch"].on_click(lambda button: self._submit(self._fetch))

    @property
    def _uploaded(self) -> Uploads:  # type: ignore[override]
        model = self._instances.uploaded
        in_use = self._instances.menu.value == OWN
        return (model, *self._instances.uploaded_data) if model and in_use else ()

    def _reworded(self, hint: str) -> str:
        return by_controls(hint, self.controls, self._first_view)

    def _compute(self, settings: Settings, job: Job, diagnose: bool = False) -> View:
        try:
            return self._answer(settings, job, diagnose)
        except InputError as error:
            error.args = (self._reworded(str(error)),)
            raise

    def _answer(self, settings: Settings, job: Job, diagnose: bool) -> View:
        instance = self._instances.instance(settings)
        if instance is None:
            prompt = getattr(self._instances.family.files, "PROMPT", PROMPTS[settings["instance"]])
            return View(markup.message(prompt))
        options = self._options.options(settings)
        if "heuristic" in options:
            options["heuristic"] = self._parameters.bind(options["heuristic"], settings)
        if diagnose:
            return self._diagnosis(self._instances.similar(settings, job.stop), options, job)
        if instance.optimum is not None and settings.get("stop_at_optimum"):
            options.setdefault("target", instance.optimum)
        if not job.live:
            options["time_limit"] = min(options.get("time_limit", math.inf), REPORT_TIME_LIMIT)

        def report(results: list[Result]) -> None:
            job.show(self._cards.html(results, groups))
            job.say(f"Searching {shortened(instance.problem.name, 60)}…")

        with self.announcing_compilation():
            groups = first_groups(instance.problem, options, job)
            results = race(instance.problem, options, job, report)
        if job.cancelled:
            return View("")
        return self._view(instance, options, results, self._cards.html(results, groups))

    def _view(self, instance: Instance, options: Settings, both: list[Result], html: str) -> View:
        problem, names = instance.problem, calls.Names(self._namespace)
        html = "".join(markup.message(self._reworded(text)) for text in instance.remarks) + html
        if reading := problem.reading:
            html = markup.note(f"Read as {self._reworded(reading)}") + html
        results = {result.options.branching: result for result in both}
        downloads = {
            f"{branching}-solution.csv": io.solution_csv(problem, result.solution)
            for branching, result in results.items()
            if result.solution is not None
        }
        downloads["results.csv"] = results_csv(both)
        script = calls.script(instance.spelt(names), options, both, names)
        about = [shortened(problem.name, 60), shortened(problem.comment, 90)]
        status = ": ".join(filter(None, about))
        return View(html + hints(both, self._reworded), script, downloads, status, results)

    def _diagnosis(self, several: list[Instance], options: Settings, job: Job) -> View:
        """The tie rule in the controls joins those that a diagnosis always tries."""
        passed = {name: value for name, value in options.items() if name not in NOT_DIAGNOSED}
        ties = list(dict.fromkeys([*TIE_RULES, options.get("ties", "exact")]))

        def report(done: int, total: int) -> None:
            job.say(f"Diagnosing instance {done + 1} of {total}…")

        problems, names = [one.problem for one in several], calls.Names(self._namespace)
        with self.announcing_compilation():
            found = pslib.diagnose(problems, ties=ties, progress=report, stop=job.stop, **passed)
        if job.cancelled:
            return View("")
        sources = "".join(f"    {one.spelt(names)},\n" for one in several)
        arguments = {name: names.source(value, name) for name, value in passed.items()}
        line = call("pslib.diagnose", "problems", ties=listed(ties), **arguments)
        script = f"{names.imports}\n\nproblems = [\n{sources}]\n{line}"
        downloads = {"steps.csv": io.frame_csv(found.steps), "race.csv": io.frame_csv(found.race)}
        status = "Change any control to go back to the race."
        return View(found.html(verdict_first=True), script, downloads, status)

    def _fetch(self, settings: Settings, job: Job) -> View:
        def report(done: int, total: int, file: str) -> None:
            if job.stop.is_set() and done < total:
                raise InputError(f"Stopped after {done} of {total} files, which are kept.")
            job.say(f"Fetched {done} of {total} files: {file}")

        job.say("Fetching…")
        try:
            folder = datasets.fetch(self._instances.family.public_set or (), progress=report)
        finally:
            with self.unobserved():
                replace_options(self._instances.menu, self._instances.entries())
        return View(markup.message(f"The benchmarks are in {folder}, and in the Instance menu."))
