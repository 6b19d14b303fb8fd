"""Recorded searches side by side: each one's tree, and the domains at one of its nodes."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from pslib.errors import InputError, counted, shortened
from pslib.plots import domains, style, svg
from pslib.plots.folding import MAX_SHOWN, TOP, Folded, Forest
from pslib.plots.style import COLOURS, FAIL, FAINT, INK, MUTED, OTHER_COLOURS, SOLUTION
from pslib.plots.wording import describe, short_values, variable_text
from pslib.solving.recording import Outcome
from pslib.solving.result import Result
from pslib.solving.spans import how_many
from pslib.solving.trace import Trace, TraceNode

WIDTH, HEIGHT, MARGIN = 470, 420, 26
MIDDLE = WIDTH / 2
HEADING, CAPTION, GAP, LEGEND_LINE = 40, 44, 16, 20
MAX_ROW_HEIGHT = 44
ROWS, ROWS_IF_WHOLE = 15, 23  # rows may be tighter where that spares all folding
CHARACTER_WIDTH = 8  # of an edge's label, with some air
UNVISITED_OPACITY = 0.28
HALO = {"stroke": "white", "stroke_width": 3, "paint_order": "stroke", "stroke_linejoin": "round"}


def draw_searches(
    *results: Result, step: int | None = None, leaves: int = 16, with_domains: bool = False
) -> svg.Drawing:
    """Draw the trees of runs made with ``record=N``, side by side.

    Parameters
    ----------
    *results
        From `pslib.solve`.
    step
        The node to mark, counted from 1 in the order of the visits. Later nodes are faint. By
        default, or past the end, the last.
    leaves
        Larger trees fold to this width, away from the marked node and the last solution.
    with_domains
        Add the domains at the marked node, with what propagation just removed there in red.

    Returns
    -------
    str
        The text of an SVG file. A notebook shows it as a picture.
    """
    if not results or (step is not None and step < 1) or leaves < 1:
        raise InputError("give at least one result; step and leaves count from 1")
    panels = [_Panel(result, step, leaves) for result in results]
    below = HEADING + max(panel.height for panel in panels)
    columns = []
    for panel in panels:
        parts = [*panel.heading(), svg.moved(0, HEADING, panel.parts())]
        if with_domains:
            parts.append(svg.moved(0, below + 8, panel.marked_node()))
        columns.append("".join(parts))
    height = below + with_domains * (CAPTION + domains.HEIGHT + 14)
    picture = _arranged(columns, height, across=max(2, len(results)))
    picture.stacked = _arranged(columns, height, across=1)
    return picture


def _arranged(columns: list[str], height: float, across: int) -> svg.Drawing:
    """The columns in rows of so many, above the legend."""
    width, rows = WIDTH * across, math.ceil(len(columns) / across)
    margin = WIDTH * max(0, across - len(columns)) / 2
    parts = [
        svg.moved(margin + WIDTH * (i % across), (height + GAP) * (i // across), [part])
        for i, part in enumerate(columns)
    ]
    bottom = (height + GAP) * rows
    legend, last_line = _legend(width, bottom)
    return svg.drawing(width, last_line + LEGEND_LINE - 6, "Search trees", parts + legend)


def recorded_trace(result: Result) -> Trace:
    """A run's trace, or the reason why it has no tree."""
    if not isinstance(result, Result):
        raise InputError(f"give the result of solve with record=N, not a {type(result).__name__}")
    if result.trace is None:
        raise InputError("this run has no tree to draw: solve with record=1000, say")
    if not len(result.trace.tables.visits):
        raise InputError("this run ended before its first node, so it has no tree to draw")
    return result.trace


def title_of(result: Result) -> str:
    """A run's branching and strategy, such as "Partitioning, LDS"."""
    return f"{result.options.branching.capitalize()}, {result.options.strategy.upper()}"


class _Panel:
    """One tree, unfolded around the node `step`, counted from 1, and the last solution."""

    def __init__(self, result: Result, step: int | None, leaves: int) -> None:
        self.trace = recorded_trace(result)
        self.result, self.problem = result, result.problem
        visits = self.trace.tables.visits
        self.step = step = min(step or len(visits), len(visits)) - 1
        self.has_waves = visits["wave"].any()
        self.colour = COLOURS.get(result.options.branching, OTHER_COLOURS[1])  # or the user's own
        forest = Forest(visits["parent"].tolist())
        solutions = (visits["outcome"] == Outcome.SOLUTION).nonzero()[0].tolist()
        self.path = set(forest.line(step))
        anchors = [step, *solutions[-1:]]
        whole = len(visits) <= MAX_SHOWN and forest.fold(anchors, leaves, ROWS_IF_WHOLE)
        self.folded = whole if whole and not whole.hidden else forest.fold(anchors, leaves, ROWS)
        self.nodes = {number: self.trace.node(number) for number in self.folded.place}
        self.column_width = min(70, (WIDTH - 2.4 * MARGIN) / self.folded.columns)
        self.row_tops = _row_tops(self.folded)
        self.height = self.row_tops[-1] + MARGIN + 14

    def parts(self) -> Iterator[str]:
        """Shading, then edges, nodes and labels, each layer over the one before."""
        shown = self.nodes.values()
        yield from (self._shade(node) for node in shown if self._opens_subproblem(node))
        for layer in (self._edge, self._mark, self._labels):
            yield from (self._faded(node, "".join(layer(node))) for node in shown)
        if others := self.folded.hidden[TOP]:
            words = f"and {others:,} nodes in other waves"
            yield svg.text(MIDDLE, self.height - 2, words, fill=MUTED, font_size=10)

    def heading(self) -> Iterator[str]:
        """The run's branching, strategy and counts."""
        result, title = self.result, title_of(self.result)
        yield svg.text(MIDDLE, 14, title, fill=self.colour, font_size=14, font_weight=600)
        facts = [result.status, counted(result.nodes, "node"), counted(result.fails, "fail")]
        if result.discrepancy is not None:
            facts.append(f"discrepancy {result.discrepancy}")
        if self.trace.truncated:
            facts.append(f"the first {len(self.trace.tables.visits):,} recorded")
        yield svg.text(MIDDLE, 31, ", ".join(facts), font_size=11)

    def marked_node(self) -> Iterator[str]:
        """The caption and the domains of the node `step`."""
        node, removed = self.nodes[self.step], self.trace.removed(self.step)
        yield svg.path([[(10, 0), (WIDTH - 10, 0)]], stroke=FAINT)
        caption = shortened(f"Node {node.id + 1:,}: {describe(self.problem, node)}", 72)
        yield svg.text(MIDDLE, 18, caption, font_weight=600, font_size=11.5)
        pruned = counted(sum(map(how_many, removed.values())), "value")
        story = self.trace.failure(node.id) or f"propagation removed {pruned} here"
        yield svg.text(MIDDLE, 34, shortened(story, 84), font_size=11)
        left = self.trace.domains(node.id)
        state = domains.Snapshot(self.problem, left, removed, node.variable, self.colour)
        yield svg.moved(10, CAPTION, (self.problem.family.draw_domains or domains.draw_list)(state))

    def _at(self, number: int) -> tuple[float, float]:
        column, row = self.folded.place[number]
        x = MIDDLE + (column - (self.folded.columns - 1) / 2) * self.column_width
        return float(x), self.row_tops[row]

    def _faded(self, node: TraceNode, markup: str) -> str:
        later = markup and node.id > self.step
        return svg.tag("g", markup, opacity=UNVISITED_OPACITY) if later else markup

    def _opens_subproblem(self, node: TraceNode) -> bool:
        """Whether it is a sub-problem's root, or the first drawn node under a folded one."""
        above = self.nodes.get(self.folded.parent[node.id], node)
        return node.subproblem or (node.inside and not (above.inside or above.subproblem))

    def _shade(self, root: TraceNode) -> str:
        members = {root.id}
        for number, parent in self.folded.parent.items():
            if parent in members:
                members.add(number)
        xs, ys = zip(*map(self._at, members), strict=True)
        pad = min(11.0, self.column_width * 0.46)
        box: dict[str, Any] = {"x": min(xs) - pad, "y": min(ys) - 9, "rx": 7}
        box |= {"width": max(xs) - min(xs) + 2 * pad, "height": max(ys) - min(ys) + 18}
        return self._faded(root, svg.tag("rect", fill=self.colour, opacity=0.14, **box))

    def _edge(self, node: TraceNode) -> Iterator[str]:
        parent = self.folded.parent[node.id]
        if parent != TOP:
            look: dict[str, Any] = {"stroke_width": 3 if node.id in self.path else 1}
            if parent != node.parent:
                look["stroke_dasharray"] = "2 4"
            yield svg.path([[self._at(parent), self._at(node.id)]], stroke=self.colour, **look)

    def _mark(self, node: TraceNode) -> Iterator[str]:
        hidden = self.folded.hidden[node.id]
        parts = [svg.tooltip(f"Node {node.id + 1}: {describe(self.problem, node)}")]
        if node.id == self.step:
            parts.append(svg.tag("circle", r=8, fill="white", stroke=INK, stroke_width=1.5))
        if node.cut:
            parts.append(_symbol("cut", self.colour))
        if hidden and node.id not in self.folded.parent.values():
            parts.append(_symbol("folded", self.colour))
            parts.append(_haloed(0, 25, _roughly(hidden), 8.5))
        elif hidden:
            parts.append(_haloed(-8, 3, f"+{_roughly(hidden)}", 8.5, text_anchor="end"))
        yield svg.moved(*self._at(node.id), [*parts, _symbol(node.outcome, self.colour)])

    def _room(self, node: TraceNode, side: int) -> float:
        """The distance to the next node in the same row, to the left (-1) or right (1)."""
        column, row = self.folded.place[node.id]
        gaps = (side * (other - column) for other, at in self.folded.place.values() if at == row)
        return min((gap for gap in gaps if gap > 0), default=WIDTH) * self.column_width

    def _label_width(self, node: TraceNode) -> int:
        return CHARACTER_WIDTH * max(2, len(short_values(self.problem, node)))

    def _labels(self, node: TraceNode) -> Iterator[str]:
        x, y = self._at(node.id)
        parent = self.folded.parent[node.id]
        room = min(self._room(node, -1), self._room(node, 1))
        if parent == TOP:
            if self.has_waves:
                word = "wave " if room > 44 else "w"
                yield svg.text(x, y - 13, f"{word}{node.wave}", font_size=10)
        elif node.id in self.path or room >= self._label_width(node):
            yield self._edge_label(node, parent)
        if variable := self._branched_on(node):
            look = {"text_anchor": "start", "fill": "#777777", "font_style": "italic"}
            yield _haloed(x + 10, y + 1, variable, 9, **look)

    def _edge_label(self, node: TraceNode, parent: int) -> str:
        (x, y), (parent_x, parent_y) = self._at(node.id), self._at(parent)
        spot, look = (x + 0.36 * (parent_x - x), y + 0.44 * (parent_y - y) + 3.5), {}
        if x == parent_x and self._room(node, -1) > 45:
            spot, look = (x - 7, spot[1] - 1), {"text_anchor": "end"}
        if parent != node.parent:
            levels = f"{node.depth - self.nodes[parent].depth} levels"
            return _haloed(*spot, levels, 10, fill=MUTED, **look)
        return _haloed(*spot, short_values(self.problem, node), 10, **look)

    def _branched_on(self, node: TraceNode) -> str:
        """The variable of the node's drawn children, where there is room to write it."""
        if self._room(node, 1) < 42:
            return ""
        children = (self.nodes[n] for n, parent in self.folded.parent.items() if parent == node.id)
        direct = next((child for child in children if child.parent == node.id), None)
        return variable_text(self.problem, direct.variable, 8) if direct else ""


def _row_tops(folded: Folded) -> list[float]:
    """Where each row stands. Rows that fork get more height than those that only go on down."""
    shares = [1.0] * (folded.rows - 1)
    for node, parent in folded.parent.items():
        if parent != TOP and folded.place[node][0] != folded.place[parent][0]:
            shares[folded.place[parent][1]] = 1.7
    unit = (HEIGHT - 2 * MARGIN) / max(1, sum(shares))
    heights = (min(MAX_ROW_HEIGHT, share * unit) for share in shares)
    return list(accumulate(heights, initial=float(MARGIN)))


def _haloed(x: float, y: float, words: str, size: float, /, **look: Any) -> str:
    """Words with a white rim, which stay legible across an edge."""
    return svg.text(x, y, words, font_size=size, **HALO, **look)


def _roughly(count: int) -> str:
    return str(count) if count < 1000 else style.short_number(float(f"{count:.2g}"))


def _symbol(kind: str, colour: str) -> str:
    """The mark for an outcome, a fold or a cut, around the origin."""
    shapes: dict[str, tuple[str, dict[str, Any]]] = {
        "branch": ("circle", {"r": 3.5, "fill": colour}),
        "skipped": ("circle", {"r": 3.5, "fill": "white", "stroke": MUTED, "stroke_width": 1.5}),
        "fail": ("path", {"d": "M-4,-4 4,4M-4,4 4,-4", "stroke": FAIL, "stroke_width": 2.4}),
        "solution": ("path", {"d": "M0,-7 7,0 0,7 -7,0Z", "fill": SOLUTION}),
        "delegated": ("path", {"d": "M-4,-4H4V4H-4Z", "fill": colour}),
        "folded": ("path", {"d": "M0,0 7,15H-7Z", "fill": colour, "opacity": 0.45}),
        "cut": ("path", {"d": "M0,0 9,9M6.5,11.5 11.5,6.5", "stroke": MUTED, "fill": "none"}),
    }
    name, attributes = shapes[kind]
    return svg.tag(name, **attributes)


def _legend(width: float, top: float) -> tuple[list[str], float]:
    """What the marks mean, on as many lines as it takes, and where the last of them stands."""
    box = svg.tag("rect", x=-8, y=-7, width=16, height=14, rx=4, fill=COLOURS["partitioning"])
    entries = {
        "fail": _symbol("fail", INK),
        "solution": _symbol("solution", INK),
        "sub-problem": svg.tag("g", box, opacity=0.2),
        "delegated": _symbol("delegated", MUTED),
        "seen in an earlier wave": _symbol("skipped", INK),
        "branch cut by the limit": svg.moved(-6, -6, [_symbol("cut", INK)]),
        "folded nodes": svg.moved(0, -8, [_symbol("folded", MUTED)]),
    }
    parts = []
    x, y = 20.0, top
    for words, mark in entries.items():
        span = 38 + 5.9 * len(words)
        if x + span > width + 20:
            x, y = 20, y + LEGEND_LINE
        label = svg.text(13, 4, words, text_anchor="start", font_size=11)
        parts.append(svg.moved(x, y, [mark, label]))
        x += span
    return parts, y
