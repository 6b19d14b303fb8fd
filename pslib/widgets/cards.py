"""The results of both branchings, side by side, each on a card with its picture."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

from matplotlib.axes import Axes

from pslib.errors import counted, shortened
from pslib.families.csp.drawing import draw_groups as draw_in_domains
from pslib.io.writing import rows_csv
from pslib.plots import markup
from pslib.plots.history import draw_history, records_of
from pslib.plots.style import COLOURS, MUTED, new_figure
from pslib.solving.groups import Groups
from pslib.solving.result import Result

Draw = Callable[[Any, Axes], Any]

PICTURES_KEPT = 64
TEXT_SHOWN = 20_000
STRIP_SIZE = (2.9, 0.7)
CARD_WIDTH, CHART_WIDTH, METER_WIDTH = 250, 190, 44
COLUMNS = ("status", "objective", "bound", "seconds", "fails", "nodes", "discrepancy", "stopped_by")
ENDINGS = {
    "paused": "searching…",
    "stop": "stopped",
    "interrupt": "stopped",
    "target": "reached the target",
    "time": "out of time",
    "nodes": "hit the node limit",
    "fails": "hit the fail limit",
    "discrepancy": "hit the discrepancy limit",
    "beam": "the beam left nodes out",
    "range": "within a range only",
    "incomplete": "the sub-problem solver proves nothing",
}
MEANINGS = {
    "objective": "The value of the best solution found.",
    "time": "How long this search took by itself.",
    "fails": "The dead ends that this search met.",
    "discrepancy": "How far the solution strays from the advice of the heuristic.",
}
CHART_KEY = markup.note("Top: each search's nodes. Dot: its last improvement.")
STATUSES = {"solved": "solved", "optimal": "proved optimal", "infeasible": "proved infeasible"}


class Cards:
    """Keeps the latest pictures, as most changes of an option lead to the same solution."""

    def __init__(self, draw: Draw | None) -> None:
        self._draw = draw
        self._kept: dict[tuple[Any, str, str], str] = {}  # the one used last comes last

    def html(self, results: Sequence[Result], groups: Mapping[str, Groups | None]) -> str:
        """A card for each result, given each branching's `groups`, and a chart of the race."""
        cards = [_card(one, results, self._picture(one, groups)) for one in results]
        title = _title("On the way", records_of(results)[0])
        chart = f'<div class="pslib-history">{title}{draw_history(results)}{CHART_KEY}</div>'
        return markup.columns(*cards, chart, widths=[CARD_WIDTH] * len(cards) + [CHART_WIDTH])

    def _picture(self, result: Result, groups: Mapping[str, Groups | None]) -> str:
        own = groups.get(result.options.branching)
        key = result.problem, result.options.branching, repr((result.solution, own))
        self._kept[key] = html = self._kept.pop(key, "") or self._drawn(result, own)
        if len(self._kept) > PICTURES_KEPT:
            del self._kept[next(iter(self._kept))]
        return html

    def _drawn(self, result: Result, groups: Groups | None) -> str:
        """A solution, and the best groups that its search started from."""
        problem, solution, branching = result.problem, result.solution, result.options.branching
        family, caption = problem.family, ""
        if not self._draw and (not family.draw or (problem.has_own_text and solution is not None)):
            text = result._solution_text()
            cut = text[:TEXT_SHOWN] + " …" * (len(text) > TEXT_SHOWN)
            return f'<pre class="pslib-output">{escape(cut)}</pre>{_strip(result, groups)}'
        with markup.DRAWING:
            figure, (ax,) = new_figure(size=family.picture_size)
            if self._draw and solution is not None:
                self._draw(result.named_solution, ax)
            elif self._draw:
                ax.text(0.5, 0.5, "No solution to draw", ha="center", color=MUTED)
                ax.set_axis_off()
            elif groups and family.draw_groups:
                caption = family.draw_groups(problem, solution, groups, ax, COLOURS[branching])
            else:
                family.draw(problem, solution, ax, COLOURS[branching])
        found = "no solution" if solution is None else "the solution"
        description = f"{shortened(problem.name, 60)}: {found} found by {branching}"
        below = _key(caption) if caption else _strip(result, groups)
        return markup.picture(figure, description, dpi=190) + below


def _strip(result: Result, groups: Groups | None) -> str:
    """The groups within their domains, for under a picture or text that does not show them."""
    if not groups:
        return ""
    with markup.DRAWING:
        figure, (ax,) = new_figure(size=STRIP_SIZE)
        colour = COLOURS[result.options.branching]
        caption = draw_in_domains(result.problem, result.solution, groups, ax, colour)
        ax.set_axis_off()
    image = markup.picture(figure, "The best group within each domain", dpi=190)
    return f'<div class="pslib-strip">{image}</div>{_key(f"A column is a domain. {caption}")}'


def _key(caption: str) -> str:
    return f'<p class="pslib-note pslib-key">{escape(caption)}</p>'


def _card(result: Result, both: Sequence[Result], picture: str) -> str:
    branching = result.options.branching
    tiles = [
        _tile("time", duration(result.seconds), _share(result, both, "seconds")),
        _tile("fails", number(result.fails), _share(result, both, "fails")),
        _tile("discrepancy", number(result.discrepancy)),
    ]
    if result.problem.optimises:
        tiles.insert(0, _tile(result.problem.objective_name, number(result.objective)))
    own = [text for text in _remarks(result) if any(text not in _remarks(one) for one in both)]
    top = _title(branching.capitalize(), ending(result))
    notes = "".join(map(markup.note, [*own, _small_print(result)]))
    body = f'{top}<div class="pslib-tiles">{" ".join(tiles)}</div>{picture}{notes}'
    return f'<div class="pslib-card" style="--colour: {COLOURS[branching]}">{body}</div>'


def _title(name: str, remark: str) -> str:
    return f'<div class="pslib-card-title"><b>{name}</b> <span>{escape(remark)}</span></div>'


def _tile(name: str, value: str, share: float | None = None) -> str:
    meter = f'<span class="pslib-meter" style="width: {METER_WIDTH * (share or 0):.0f}px"></span>'
    body = f"<small>{escape(name)}</small> <b>{value}</b>{'' if share is None else meter}"
    meaning = MEANINGS.get(name, MEANINGS["objective"])
    return f'<span class="pslib-tile" title="{meaning}">{body}</span>'


def _share(result: Result, both: Sequence[Result], measure: str) -> float:
    return getattr(result, measure) / (max(getattr(other, measure) for other in both) or 1)


def ending(result: Result) -> str:
    """How a search ended, in a few words."""
    if result.stopped_by is None:
        return STATUSES[result.status]
    words = ENDINGS.get(result.stopped_by, result.stopped_by)
    unfound = result.solution is None and result.stopped_by != "paused"
    return f"{words}; nothing found" if unfound else words


def hints(results: Sequence[Result], reworded: Callable[[str], str]) -> str:
    """Small print about both cards: advice after a limit, and remarks that they share."""
    advice = [reworded(result.advice) for result in results if result.advice]
    shared = [text for text in _remarks(results[0]) if text in _remarks(results[-1])]
    return "".join(map(markup.note, [*shared, *advice[:1]]))


def _remarks(result: Result) -> Sequence[str]:
    remarks = result.problem.family.remarks
    return remarks(result) if remarks else ()


def _small_print(result: Result) -> str:
    facts = [counted(result.nodes, "node"), counted(len(result.waves), "wave")]
    if result.options.all_solutions:
        facts.insert(0, counted(len(result.solutions), "solution"))
    if result.mean_tie_size:
        facts.append(f"mean tie size {result.mean_tie_size:.1f}")
    if result.solution is not None and result.discrepancy is None:
        facts.append("from the warm start")
    if result.bound is not None and result.status != "optimal":
        facts.append(f"bound {number(result.bound)}")
    return " · ".join(facts)


def number(value: float | None) -> str:
    """A count or an objective, short enough for a tile."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1e5 else f"{value:,.6g}"


def duration(seconds: float) -> str:
    """A time in milliseconds or seconds."""
    if seconds >= 1:
        return f"{seconds:,.1f} s"
    return f"{1000 * seconds:.{1 if seconds < 0.01 else 0}f} ms"


def results_csv(results: Sequence[Result]) -> str:
    """One row a result, with every option."""
    rows = [
        {"instance": result.problem.name, "branching": result.options.branching}
        | {column: getattr(result, column) for column in COLUMNS}
        | result.options.as_dict()
        for result in results
    ]
    return rows_csv([list(rows[0]), *(list(row.values()) for row in rows)])
