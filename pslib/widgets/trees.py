"""The search tree explorer: both branchings' recorded trees, in the tree viewer."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import ipywidgets

from pslib.errors import InputError, shortened, take_objective
from pslib.io import calls
from pslib.options import OPTIONS, choices, entry_words, resolve
from pslib.plots.searches import draw_searches
from pslib.solving.result import Result
from pslib.viewer.widget import TreeViewer
from pslib.widgets.base import Explorer, Settings, callers_variables
from pslib.widgets.controls import labelled
from pslib.widgets.instances import Instance, as_instance, brought, model_and_data
from pslib.widgets.race import race
from pslib.widgets.view import View
from pslib.widgets.worker import Job

MENUS = ("heuristic", "strategy", "propagation", "ties")
TIES = ("exact", "within:1", "within:10%", "best:50%")
TIME_LIMIT = 5
UPLOAD_HELP = "Search an instance from a file of yours, or a MiniZinc model with its data."
ABOUT = {name: (OPTIONS[name].caption, OPTIONS[name].help) for name in MENUS} | {
    "upload": ("Upload", UPLOAD_HELP),
    "step": ("Node", "The selected node, counted from 1."),
    "leaves": ("Fold to this width", "The most leaves in a tree of the still picture."),
}


def explore_trees(
    problem: Any, *, record: int = 5000, step: int = 1, **options: Any
) -> "TreeExplorer":
    """Walk through the search trees of labelling and partitioning, side by side.

    Parameters
    ----------
    problem
        Anything that `pslib.solve` takes, a file that `pslib.read` does, or an instance's name.
    record
        How many nodes of each search to keep. The counts shown are those of the whole search.
    step
        The node to start at, counted from 1.
    **options
        Options of `pslib.solve`, with `minimise` or `maximise`, in either spelling, for a
        python-constraint Problem. The time limit is 5 seconds unless one is given.

    Returns
    -------
    TreeExplorer
        An `Explorer`. Its `results` holds the `Result` of each branching by name, and its
        `viewer` is the `TreeViewer`.

    Raises
    ------
    InputError
        If `record` or `step` is below 1, or an option is refused. `branching` is refused, as both
        are run.
    """
    if "branching" in options:
        raise InputError("explore_trees always runs both branchings, so it takes no branching")
    if not (isinstance(record, int) and isinstance(step, int) and min(record, step) >= 1):
        raise InputError(f"record and step count nodes from 1; got {record!r} and {step!r}")
    options = {"time_limit": TIME_LIMIT} | options
    return TreeExplorer(problem, record, step, options, callers_variables())


@dataclass(frozen=True, kw_only=True)
class _TreesView(View):
    """Its `html` is a still picture. Reports and exports get the viewer, as the reader left it."""

    viewer: TreeViewer

    def still(self) -> str:
        return View(self.viewer.to_html(), status=self.status).still()


class TreeExplorer(Explorer):
    """What `explore_trees` returns. Its menus search again, and moving in the viewer does not.

    Attributes
    ----------
    results : dict of str to Result
        The result of each branching, with its ``trace``.
    viewer : TreeViewer
    """

    def __init__(
        self, given: Any, record: int, step: int, options: Settings, namespace: Mapping[str, Any]
    ) -> None:
        instance = as_instance(given, take_objective(options), namespace)
        self._record, self._names = record, calls.Names(namespace)
        self._latest: tuple[Any, list[Result]] = None, []  # what was searched, and the results
        self.viewer = TreeViewer(step=step).add_class("pslib-under-controls")
        self.viewer.observe(self._follow_viewer, "step")
        menus = {name: ipywidgets.Dropdown() for name in MENUS}
        upload = ipywidgets.FileUpload(multiple=True)
        upload.observe(self._take_upload, "value")
        unseen = {"step": _unseen_number(step), "leaves": _unseen_number(16)}
        self.controls = labelled(ABOUT, **menus, upload=upload, **unseen)
        self._start_on(instance, options)
        super().__init__(self._compute, self.controls, "Search trees")
        self.children = [*self.children[:-1], self.viewer, self.children[-1]]

    @property
    def results(self) -> dict[str, Result]:
        view = self.wait()
        return view.value if view else {}

    def close(self) -> None:
        if hasattr(self, "viewer"):  # not if the arguments were refused
            self.viewer.close()
        super().close()

    def _follow_viewer(self, change: Any) -> None:
        with self.unobserved():
            self.controls["step"].value = change.new

    def _start_on(self, instance: Instance, options: Settings) -> None:
        """List what the instance's family offers, and choose what the options say."""
        problem, start = instance.problem, resolve(instance.problem, **options)
        self._instance, self._options = instance, options
        known = choices(problem) | {"ties": list(TIES)}
        for name in MENUS:
            value, label = getattr(start, name), shortened(start.as_dict()[name], 40)
            entries = [(entry_words(name, entry, problem.kind), entry) for entry in known[name]]
            entries += [] if value in known[name] else [(label, value)]
            self.controls[name].options = entries
            self.controls[name].value = value

    def _take_upload(self, change: Any) -> None:
        if not change.new:
            return
        model, data = model_and_data(change.new)
        model, data = (model, data) if model else (data[0], ())
        change.owner.value = ()  # so that the same file can come again
        try:
            instance = brought(*model, data)
        except InputError as error:
            self.status.value = f'<span role="alert">{escape(str(error))}</span>'
            return
        with self.hold():
            # The other options, such as a target, were meant for the other problem.
            self._start_on(instance, {"time_limit": self._options["time_limit"]})
            self._uploaded = model, *data
            self.controls["step"].value = 1

    def _compute(self, settings: Settings, job: Job) -> View:
        instance, step = self._instance, settings["step"]
        options = self._options | {"record": self._record} | {n: settings[n] for n in MENUS}
        searched, results = self._latest
        if searched != (instance, options):  # a change of node does not repeat the searches
            with self.announcing_compilation():
                results = race(instance.problem, options, job, partial(_report, job))
            if not job.cancelled:
                self._latest = (instance, options), results
        picture = draw_searches(*results, step=step, leaves=settings["leaves"], with_domains=True)
        call = calls.script(instance.spelt(self._names), options, results, self._names)
        call += f"\npslib.viewer.TreeViewer(labelling, partitioning, step={step})"
        status = ". ".join([instance.problem.name, *instance.remarks])
        value = {result.options.branching: result for result in results}
        downloads = {"search-trees.svg": picture}
        return _TreesView(picture, call, downloads, status, value, viewer=self.viewer)

    def _draw(self, html: str) -> None:
        """The viewer stands in for the picture, unless there is an error to show."""
        if self.view:
            self.viewer.show(*self.view.value.values(), step=self.settings["step"])
        self.viewer.layout.display = None if self.view else "none"
        super()._draw("" if self.view else html)


def _report(job: Job, results: list[Result]) -> None:
    counts = (f"{one.options.branching.capitalize()}: {one.nodes:,} nodes…" for one in results)
    job.say(" ".join(counts))


def _unseen_number(value: int) -> ipywidgets.Widget:
    """A hidden control, through which `set` chooses the node or the still picture's width."""
    return ipywidgets.BoundedIntText(value, min=1, max=10**9, layout={"display": "none"})
