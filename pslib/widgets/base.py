"""The base of every explorer: controls in, a picture out, computed in the background."""

import sys
import threading
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets
from IPython.display import display

from pslib.errors import InputError
from pslib.plots import markup
from pslib.processes import WATCHER, Watcher
from pslib.reports import host
from pslib.reports.page import asset
from pslib.reports.stills import Bundle, Still, still
from pslib.widgets import player, saved
from pslib.widgets.controls import Controls, Grid, captions, help_line, move, panels, shown_value
from pslib.widgets.view import View, boxed, export_page, heading, settings_line, unused_path
from pslib.widgets.worker import Job, Worker

Settings = dict[str, Any]
Compute = Callable[[Settings, Job], View]

# Showing an explorer waits this long for its first picture, so "Run All" draws one at a time.
FIRST_PICTURE_SECONDS = 1.5
QUICK_EXPORT_SECONDS = 0.5  # a click waits this long, and then leaves the kernel free
COMPILING = "Compiling the search engine: up to a minute at first, then it is cached."
STOP_HELP = "End the work under way, and show the best result so far."
EXPORT_HELP = "Write one HTML file beside the notebook, whose sliders start here and work offline."


def callers_variables() -> Mapping[str, Any]:
    """The variables of whoever called the function that asks, to name their objects in source."""
    caller = sys._getframe(2)
    return ChainMap(caller.f_locals, caller.f_globals)


def _is_input(control: ipywidgets.Widget) -> bool:
    """Whether a control's value is a setting. That of a text or an upload is not."""
    is_other = isinstance(control, ipywidgets.HTML | ipywidgets.FileUpload)
    return control.has_trait("value") and not is_other


class Explorer(ipywidgets.VBox):
    """Controls, and the picture that `compute` makes of their values.

    Every change cancels the computation under way and starts another.

    Parameters
    ----------
    compute : callable
        ``compute(settings, job) -> View``, called off the main thread with the controls' values
        by name. It should depend on nothing else, because reports call it over `grid`.
    controls : mapping of str to widget
        The controls that are always in view. Buttons may be among them.
    title : str
        The heading, which also names exported files.
    more : mapping of str to mapping, optional
        Further controls, by tab, behind the "More options" button.
    grid : mapping of str to sequence, optional
        The controls that still work in a report, each with the values to precompute. By default,
        the sliders among `controls`, with five values each.

    Attributes
    ----------
    view : View or None
        The result for the present settings; None while it is being computed, or after an error.
    error : Exception or None
        What `compute` raised for the present settings.
    controls : dict of str to widget
        All the controls, those of `more` too.
    """

    _own_buttons: Sequence[ipywidgets.Button] = ()  # what a subclass adds to the bar
    _uploaded: saved.Uploads = ()  # the files in use, for a subclass with a control "upload"

    def __init__(
        self,
        compute: Compute,
        controls: Controls,
        title: str,
        more: Mapping[str, Controls] | None = None,
        grid: Grid | None = None,
    ) -> None:
        self._worker = Worker(self._say_busy, self._draw)
        super().__init__(_dom_classes=["pslib-explorer"])
        self.compute, self.title = compute, title
        self.grid = dict(player.usual_grid(controls) if grid is None else grid)
        groups = [controls, *(more or {}).values()]
        self.controls = {name: control for group in groups for name, control in group.items()}
        if unknown := self.grid.keys() - self.controls.keys():
            raise InputError(f"the grid names {min(unknown)!r}, which is no control")
        self._inputs = {name: one for name, one in self.controls.items() if _is_input(one)}
        self._first_view = list(controls)
        self.view: View | None = None
        self.error: BaseException | None = None
        self._holders: list[int] = []
        self._start: Settings = {}  # where the controls stood when first shown
        self._still = Still(self._still_output)
        self._lay_out(controls, more or {})
        for control in self._inputs.values():
            control.observe(lambda change: self.refresh(), "value")
        self.refresh()

    @property
    def settings(self) -> Settings:
        """The controls' values, by name."""
        return {name: control.value for name, control in self._inputs.items()}

    def set(self, **values: Any) -> "Explorer":
        """Move several controls, then compute once.

        Parameters
        ----------
        **values
            The new values, by the names in `settings`.

        Returns
        -------
        Explorer
            This one, at once. `wait` gives the new result.

        Raises
        ------
        InputError
            If there is no such control, or it takes no such value.
        """
        with self.hold():
            self._move(values)
        return self

    @contextmanager
    def hold(self) -> Iterator[None]:
        """Change controls inside this block, and compute once at its end.

        Yields
        ------
        None
        """
        try:
            with self.unobserved():
                yield
        finally:
            self.refresh()

    @contextmanager
    def unobserved(self) -> Iterator[None]:
        """Change controls inside this block, from any thread, without computing.

        Yields
        ------
        None
        """
        thread = threading.get_ident()
        self._holders.append(thread)
        try:
            yield
        finally:
            self._holders.remove(thread)

    @contextmanager
    def announcing_compilation(self) -> Iterator[None]:
        """Say so in the bar if the engine has to be compiled inside this block.

        Yields
        ------
        None
        """
        from pslib.engine.compiling import compile_listeners

        def announce(message: str) -> None:
            self._worker.job.say(COMPILING)

        compile_listeners.append(announce)
        try:
            yield
        finally:
            compile_listeners.remove(announce)

    def refresh(self) -> None:
        """Compute again with the present settings."""
        if threading.get_ident() in self._holders:
            self._still.update_soon()
        else:
            self._submit(self.compute)

    def stop(self) -> None:
        """End the computation and show its best result so far."""
        self._worker.job.stop.set()

    def wait(self, seconds: float | None = None) -> View | None:
        """Block until the picture is up to date.

        Parameters
        ----------
        seconds : float, optional
            The longest wait. By default there is no limit.

        Returns
        -------
        View or None
            None if the time ran out, or if the computation raised: `error` then holds the cause.
        """
        self._worker.idle.wait(seconds)
        return self.view

    def export(self, path: str | Path | None = None) -> Path:
        """Wait for the present result, and write a self-contained HTML page that starts from it.

        The controls of `grid` work there, as in `report_html`, so this can take a minute.

        Parameters
        ----------
        path : str or Path, optional
            The file, which is overwritten. By default, a new one in the working folder, named
            after the title.

        Returns
        -------
        Path
            The file written.

        Raises
        ------
        InputError
            If the computation ended in an error.
        """
        if self.wait() is None:
            raise InputError(f"there is no result to export: {self.error}")
        page = export_page(self.title, self._with_sliders(Job(), alone=True))
        path = Path(path) if path else unused_path(self.title)
        path.write_text(page, encoding="utf-8")
        return path

    def described(self, names: Iterable[str] | None = None) -> dict[str, str]:
        """Describe the settings as the user sees them.

        Parameters
        ----------
        names : iterable of str, optional
            The controls to describe. By default, all.

        Returns
        -------
        dict of str to str
            The text of each value, by caption. Hidden and empty controls are left out.
        """
        controls = [self._inputs[name] for name in names or self._inputs if name in self._inputs]
        return {
            control.description: shown_value(control, control.value)
            for control in controls
            if control.description and control.layout.display != "none" and control.value != ""
        }

    def report_html(self) -> str:
        """Render the explorer so that the controls of `grid` work without a kernel.

        This calls `compute` for each combination of the grid's values, those nearest the present
        settings first, until a minute has passed or the page's room is used up.

        Returns
        -------
        str
            A fragment of HTML.
        """
        # An error that the user left on show is a result like any other.
        if self.wait() is None and not (self.error and self._moved()):
            raise self.error or InputError("the explorer is closed")
        return boxed(self.title, self._with_sliders(Job()))

    def close(self) -> None:
        """Cancel the computation and remove the explorer."""
        if hasattr(self, "_worker"):  # not if the arguments were refused
            self._worker.cancel()
        super().close()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.title}>"

    def _move(self, values: Mapping[str, Any]) -> None:
        if unknown := values.keys() - self._inputs.keys():
            raise InputError(f"no control {min(unknown)!r}: choose from {', '.join(self.settings)}")
        for name, value in values.items():
            move(self.controls[name], value)

    def _lay_out(self, controls: Controls, more: Mapping[str, Controls]) -> None:
        # Each text has an empty tooltip, as ipywidgets shows None as "null".
        self.status = ipywidgets.HTML(tooltip="", _dom_classes=["pslib-status"])
        self.picture = ipywidgets.HTML(tooltip="", _dom_classes=["pslib-result"])
        self.extras = ipywidgets.HTML(tooltip="")
        self.stop_button = ipywidgets.Button(description="Stop", tooltip=STOP_HELP)
        self.export_button = ipywidgets.Button(description="Export", tooltip=EXPORT_HELP)
        self.stop_button.on_click(lambda button: self.stop())
        self.export_button.on_click(self._export_clicked)
        toggles, boxes = panels(controls, more)
        buttons = [*toggles, *self._own_buttons, self.stop_button, self.export_button]
        style = asset("explorer.css")
        title = ipywidgets.HTML(f"<style>{style}</style>{heading(self.title)}", tooltip="")
        bar = ipywidgets.HBox([title, self.status, *buttons], _dom_classes=["pslib-bar"])
        explanation = help_line([*self.controls.values(), *buttons])
        self.children = [bar, *boxes, explanation, self.picture, self.extras]

    def _submit(self, compute: Compute) -> None:
        """Show what `compute` makes of the present settings, until they change."""
        self._worker.submit(partial(self._run, compute, self.settings), self._begin)

    def _begin(self) -> None:
        self.view = self.error = None
        self._say_busy("Working…")
        self.picture.add_class("pslib-outdated")
        self.extras.layout.visibility = "hidden"

    def _run(self, compute: Compute, settings: Settings, job: Job) -> None:
        WATCHER.set(Watcher(job.say, job.stop))
        try:
            view = compute(settings, job)
        except BaseException as error:  # a user's function may even call sys.exit
            self._worker.publish(job, self._finish, None, error)
        else:
            self._worker.publish(job, self._finish, view, None)
        if not job.cancelled:
            self._still.update()

    def _finish(self, view: View | None, error: BaseException | None) -> None:
        self.view, self.error = view, error
        shown = view or View(markup.failure(error) if error else "")
        self._draw(shown.html)
        self.extras.value = shown.extras()
        self.extras.layout.visibility = "visible"
        self._say_done(escape(shown.status))

    def _say_busy(self, text: str) -> None:
        self.status.value = f'<span class="pslib-busy">{escape(text)}</span>'
        self.stop_button.disabled, self.export_button.disabled = False, True

    def _say_done(self, html: str) -> None:
        self.status.value = html
        self.stop_button.disabled, self.export_button.disabled = True, self.view is None

    def _draw(self, html: str) -> None:
        self.picture.value = html
        self.picture.remove_class("pslib-outdated")

    def _with_sliders(self, job: Job, alone: bool = False) -> str:
        """A player that starts from the present result, among the settings that it keeps fixed."""
        view, settings = self.view or View(self.picture.value), self.settings
        axes = player.stops(self.controls, self.grid)
        fixed = [name for name in (*self._first_view, *self._moved()) if name not in axes]
        line = settings_line(self.described(fixed)) if fixed else ""

        def draw(changes: Settings) -> str:
            try:
                return self.compute(settings | changes, Job(job.stop)).still()
            except (Exception, SystemExit) as error:  # a user's function may fail at one stop
                return View(markup.failure(error)).still()

        shown = line + player.player(self.controls, axes, view.still(), draw, job)
        return view.record(self.described(), alone, shown)

    def _export_clicked(self, button: ipywidgets.Button) -> None:
        def work(job: Job) -> None:
            page = export_page(self.title, self._with_sliders(job, alone=True))
            self._worker.publish(job, self._write_export, page)

        if self.view:  # or the click came just after a move, whose search must go on
            self._worker.submit(work, partial(self._say_busy, "Exporting…"))
            self._worker.idle.wait(QUICK_EXPORT_SECONDS)

    def _write_export(self, page: str) -> None:
        try:
            (path := unused_path(self.title)).write_text(page, encoding="utf-8")
        except OSError as error:
            self._say_done(escape(f"The report was not written: {error}"))
        else:
            link = markup.download(path.name, page, "Download it")
            self._say_done(f"Wrote {escape(path.name)} beside the notebook. {link}")

    def _moved(self) -> Settings:
        """The positions that have changed since the explorer was first shown."""
        now = saved.positions(self._inputs)
        return {name: now[name] for name in self._start if now[name] != self._start[name]}

    def _restore(self) -> str:
        """Go to where the user left this explorer, and say what could not."""
        state = host.take_state(self.title, self._start)
        if not state or (state["moved"], state["files"]) == ({}, []):
            return ""
        with self.hold():
            return saved.restore(state, self._start, self.controls, self._move)

    def _still_output(self, full: str | None = None) -> Bundle:
        """The still of the present result. A report with sliders has `full` in its place."""
        view = self.view or View(self.picture.value, status="" if self.error else "Still working.")
        settings = settings_line(self.described(self._first_view))
        has_sliders = any(isinstance(self.controls[n], player.SLIDERS) for n in self._first_view)
        offers = "sliders" if has_sliders else "controls" if self._inputs else ""
        in_grid = [self.controls[n].description for n in player.stops(self.controls, self.grid)]
        moved, files = self._moved(), saved.stored(self._uploaded)
        state = {"title": self.title, "start": self._start, "moved": moved, "files": files}
        shown = heading(self.title) + settings + View.still(view)
        full = full or boxed(self.title, settings + view.record(self.described()))
        return still(shown, full, captions(self), in_grid, offers, state)

    def _ipython_display_(self) -> None:
        self._start = self._start or saved.positions(self._inputs)
        if host.building_report():
            remark = self._restore()
            html = (markup.message(remark) if remark else "") + self.report_html()
            display(self._still_output(html), raw=True)
            return
        for replaced in host.take_cell(self):
            replaced.stop()  # its Stop button has gone from the page
        patience = None if host.unattended() else FIRST_PICTURE_SECONDS
        self._still.display(self, partial(self.wait, patience))
