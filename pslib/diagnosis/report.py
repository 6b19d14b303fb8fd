"""What a diagnosis found, as tables, as text and for a notebook."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pslib.diagnosis.measuring import LABELLING, MEASURES, Measured, observations
from pslib.diagnosis.prediction import leaves_until, predicted_gain
from pslib.diagnosis.racing import ENTRANT, Race, best_entrant, fair_gains, held_out, options_of
from pslib.diagnosis.verdict import FEWEST_NODES, LABEL, NO_SOLUTION, PARTITION, UNSURE, decide
from pslib.experiments.ratios import gain_text, interval_text
from pslib.io.calls import Names
from pslib.io.python import call
from pslib.options import resolve
from pslib.search.strategies import STRATEGIES, depth_first

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: What is kept of a run, with the values of one that there was no time to start.
_OUTCOME = {"status": "limit", "nodes": 0, "fails": 0, "seconds": 0.0}
#: An order is worth a mention if it always beats the advised one by this factor and these seconds.
_QUICKER_BY, _NOTICEABLE = 2, 0.02
_RACE_MEANING = (
    "Each search ran until it found a solution as good as the best known. Nodes and seconds are "
    "geometric means over the instances, and ≥ marks a search that did not always finish. A gain "
    "is labelling's effort over partitioning's, as a median. On each instance, each side uses the "
    "search that did best on the other instances, so that luck cannot pick the winner. The 95% "
    "intervals hold for all the tie rules together."
)
_TIES_MEANING = (
    "Best group and domain are mean numbers of values, at the nodes on the way to a solution in "
    "the order {order}. The hit rate is how often the best group held the solution's value, and "
    "chance is how often a random group of its size would. The theory knows no pruning, and "
    "exaggerates the gain."
)
_MAY_BE_LOW = (
    "If there are several equally good solutions, a miss may hold another, so the hit rate is too "
    "low."
)
_MAY_BE_HIGH = "It is too high if this heuristic resembles the one that found them ({} here)."
_UNBIASED = "These were found in random order, which favours no heuristic."
#: By heading, each part of the evidence: its tables, and what they mean.
Sections = dict[str, tuple[list[pd.DataFrame], str]]


class Diagnosis:
    """What `pslib.diagnose` returns. In its tables, the tie rule "labelling" is the baseline.

    Parameters
    ----------
    problems
        All the instances that were given, by name.
    options, objective
        The options of `solve` that were given, and "minimise" or "maximise" if either was.
    tried
        For each instance that there was time to start, what was measured, or None.
    races
        By instance, and then by variable order and tie rule, the result of the race.

    Attributes
    ----------
    verdict : str
        "partition", "label" or "too little evidence".
    headline, reason : str
        The finding in one sentence, and why the verdict follows.
    ties : str or None
        The tie rule of the best partitioning.
    interval : pair of float
        The confidence interval of the best partitioning's gain in nodes over the best labelling.
        Each is chosen on other instances than it is measured on.
    call : str
        The call of `solve` for the best search on the verdict's side. With too little evidence,
        that for the best search of all.
    advised : pair of str, or None
        That search's variable order and tie rule.
    runs, searches : pandas.DataFrame
        Every run of the race. By variable order and tie rule, the geometric means of their `nodes`
        and `seconds`, and how many are `unfinished`.
    table : pandas.DataFrame
        By tie rule: the means of `size`, `domain`, `hit` and `chance`, the `predicted` gain, and
        the gain in nodes in `race`, in the columns of `pslib.experiments.gains`.
    steps, by_depth : pandas.DataFrame
        Those four measures at each node of each path, and their means by tie rule and depth. The
        paths follow the search's own variable order.
    predictions, race : pandas.DataFrame
        By instance and tie rule: the theory's `leaves` and `gain`, and the run under the variable
        order that suits the rule best on the other instances.
    """

    def __init__(
        self,
        problems: Mapping[str, Any],
        options: Mapping[str, Any],
        objective: Sequence[str],
        tried: Mapping[str, Measured | None],
        races: Mapping[str, Race],
    ) -> None:
        own = [resolve(problem, **options).as_dict() for problem in problems.values()]
        self.heuristic, self.strategy = own[0]["heuristic"], own[0]["strategy"]
        #: The strategy of the theory that is nearest to the search's.
        self.theory = "dfs" if STRATEGIES[self.strategy].schedule is depth_first else "lds"
        self._given, self._tried = len(problems), len(tried)
        self._measured = {name: one for name, one in tried.items() if one and name in races}
        self.steps, self.predictions = self._along_paths()
        self._own_order = own[0]["variable_order"]
        runs = [
            (name, *entrant, *(getattr(result, *column) for column in _OUTCOME.items()))
            for name, results in races.items()
            for entrant, result in results.items()
        ]
        self.runs = pd.DataFrame(runs, columns=["instance", *ENTRANT, *_OUTCOME])
        picked = [row for _, part in self.runs.groupby("ties") for row in held_out(part).index]
        race = self.runs.loc[picked, ["instance", "ties", *_OUTCOME, "variable_order"]]
        self.race = self.runs[["instance", "ties"]].drop_duplicates().merge(race)
        self._gains = {what: fair_gains(self.runs, what, "ties") for what in ("nodes", "seconds")}
        self.verdict, self.headline, self.reason = NO_SOLUTION
        self.ties: str | None = None
        self.advised: tuple[str, str] | None = None
        self.interval = (0.0, float("inf"))
        if races:
            self._judge()
        way = options_of(self.advised or (self._own_order, LABELLING), *own)
        names = Names({})
        sources = {name: names.source(value, name) for name, value in {**options, **way}.items()}
        goal = dict.fromkeys(objective, "objective")
        self.call = call("pslib.solve", "problem", **goal, **sources)

    def _judge(self) -> None:
        """Set the best labelling against the best partitioning."""
        runs = self.runs.assign(side=np.where(self.runs.ties == LABELLING, LABEL, PARTITION))
        gain = fair_gains(runs, "nodes", "side").iloc[0]  # over the first side, which labels
        sizes = self.steps["size"][self.steps.ties != LABELLING]
        has_no_ties = len(sizes) >= FEWEST_NODES * len(self._gains["nodes"]) and sizes.max() == 1
        best = {side: best_entrant(part) for side, part in runs.groupby("side")}
        nodes = self.searches.nodes.clip(lower=1)
        mean_gain = nodes[best[LABEL]] / nodes[best[PARTITION]]
        self.verdict, self.headline, self.reason = decide(gain, mean_gain, has_no_ties)
        self.interval = float(gain.low), float(gain.high)
        self.ties = best[PARTITION][1]
        self.advised = best.get(self.verdict) or best_entrant(self.runs)

    def _along_paths(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """What was seen at each node, and what the theory makes of each path."""
        steps, predictions = [], []
        for name, (_, paths) in self._measured.items():
            for rule, path in paths.items():
                for depth, seen in enumerate(observations(path)):
                    steps.append({"instance": name, "ties": rule, "depth": depth, **seen})
                gain = predicted_gain(paths[LABELLING], path, self.theory)
                predictions.append((name, rule, leaves_until(path, self.theory), gain))
        frame = pd.DataFrame(steps, columns=["instance", "ties", "depth", *MEASURES])
        leaves = pd.DataFrame(predictions, columns=["instance", "ties", "leaves", "gain"])
        return frame.astype(dict.fromkeys(MEASURES, float)), leaves

    @property
    def searches(self) -> pd.DataFrame:
        """By variable order and tie rule: typical `nodes` and `seconds`, and runs `unfinished`."""
        runs = self.runs.assign(unfinished=self.runs.status == "limit")
        how = {"nodes": _geometric_mean, "seconds": _geometric_mean, "unfinished": "sum"}
        return runs.groupby(ENTRANT, sort=False).agg(how)

    @property
    def by_depth(self) -> pd.DataFrame:
        """The means of `steps` by tie rule and depth, and how many ``paths`` reach there."""
        groups = self.steps.groupby(["ties", "depth"], sort=False)
        return groups[MEASURES].mean().assign(paths=groups.size())

    @property
    def table(self) -> pd.DataFrame:
        """By tie rule: the means of `steps`, the predicted gain, and the race's gain in nodes."""
        predicted = self.predictions.groupby("ties", sort=False).gain.median()
        means = self.steps.groupby("ties")[MEASURES].mean().reindex(predicted.index)
        return means.assign(predicted=predicted).join(self._gains["nodes"])

    def plot(self) -> "Figure":
        """Draw the best groups and their hit rates by depth, the theory's curves and the race's.

        Returns
        -------
        matplotlib.figure.Figure
            Four panels, with a colour for labelling and one for each tie rule.

        Raises
        ------
        InputError
            If no instance was raced.
        """
        from pslib.plots.diagnosis import plot_diagnosis  # `plots` stands above this package

        return plot_diagnosis(self)

    def _sections(self) -> Sections:
        """The evidence behind the headline."""
        some = f"{len(self._measured)} of " * (len(self._measured) < self._given)
        instances = f"{some}{self._given} instance{'s' * (self._given > 1)}"
        title = f"Heuristic {self.heuristic} under {self.strategy}, on {instances}"
        about = f"Verdict: {self.verdict}. {self.reason} {title}. {self._caveats()}"
        sections: Sections = {"Why this verdict": ([], about.strip())}
        if not self.race.empty:
            rows: list[Any] = list(self.table.itertuples())
            gains = pd.DataFrame(map(self._gain_row, rows)).fillna("")
            raced = [self._efforts("nodes", ",.0f"), self._efforts("seconds", ".2g"), gains]
            sections["Every search in the race"] = raced, _RACE_MEANING
            ties = pd.DataFrame(map(_tie_row, rows)).fillna("")
            meaning = _TIES_MEANING.format(order=self._own_order)
            sections["How large the ties are, and how often right"] = [ties], meaning
        return sections

    def _efforts(self, measure: str, form: str) -> pd.DataFrame:
        """A row for each tie rule, of which there may be many, and a column for each order."""
        cells: dict[str, dict[str, str]] = {}
        for (order, rule), row in self.searches.to_dict("index").items():
            at_least = "≥" * (row["unfinished"] > 0)
            cells.setdefault(order, {})[rule] = f"{at_least}{row[measure]:{form}}"
        return pd.DataFrame(cells).reset_index(names=measure)

    def _gain_row(self, row: Any) -> dict[str, str]:
        cells, runs = {"ties": row.Index}, self.race[self.race.ties == row.Index]
        cells["unfinished"] = f"{(runs.status == 'limit').sum()} of {len(runs)}"
        if row.Index != LABELLING:
            cells["gain in nodes"] = f"{gain_text(row)} {interval_text(row)}"
            cells["in seconds"] = gain_text(self._gains["seconds"].loc[row.Index])
        return cells

    def _caveats(self) -> str:
        """Which instances are missing from the figures, and which way the hit rate may be off."""
        solutions = [measured.solution for measured in self._measured.values()]
        counts = {
            "Instances left out for lack of time": self._given - self._tried,
            "Instances without a solution found and followed": self._tried - len(solutions),
            "Solutions not proved optimal": sum(not one.is_best for one in solutions),
        }
        notes = [f"{what}: {count}." for what, count in counts.items() if count]
        if solutions:
            guided = sum(not one.at_random for one in solutions)
            notes += [_MAY_BE_LOW, _MAY_BE_HIGH.format(guided) if guided else _UNBIASED]
        return " ".join(notes)

    def _advice(self) -> list[tuple[str, str]]:
        """Words, each with code. An order that saves nodes may spend more than it saves on each."""
        advice = [("Best so far:" if self.verdict == UNSURE else "Use:", self.call)]
        if self.advised:
            order, rule = self.advised
            runs = self.runs[(self.runs.ties == rule) & (self.runs.status != "limit")]
            seconds = runs.pivot(index="instance", columns="variable_order", values="seconds")
            quicker = seconds.lt(seconds.get(order, 0) / _QUICKER_BY - _NOTICEABLE, axis=0).all()
            if len(seconds) and quicker.any():
                code = f'variable_order="{seconds.loc[:, quicker].sum().idxmin()}"'
                advice.append(("More nodes, but under half the time:", code))
        return advice

    def __str__(self) -> str:
        advice = [f"{words} {code}" for words, code in self._advice()]
        parts = ["\n".join([textwrap.fill(self.headline, 96), *advice])]
        for tables, text in self._sections().values():
            parts += [*(table.to_string(index=False) for table in tables), textwrap.fill(text, 96)]
        return "\n\n".join(parts)

    __repr__ = __str__

    def html(self, verdict_first: bool = True) -> str:
        """Return a sentence, a picture and the call to use, with the evidence folded away.

        Parameters
        ----------
        verdict_first
            Whether those stand above the evidence, as in a notebook, or below it.

        Returns
        -------
        str
            A piece of HTML that holds its own pictures.
        """
        from pslib.plots.diagnosis import diagnosis_html

        return diagnosis_html(self, self._advice(), self._sections(), verdict_first)

    _repr_html_ = html


def _tie_row(row: Any) -> dict[str, str]:
    cells = {"ties": row.Index}
    if row.size > 0:  # or the search never branched
        cells["best group"] = f"{row.size:.1f} of {row.domain:.1f}"
        cells |= {"hit rate": f"{row.hit:.0%}", "chance": f"{row.chance:.0%}"}
    return cells | ({} if row.Index == LABELLING else {"theory's gain": _magnitude(row.predicted)})


def _geometric_mean(efforts: pd.Series) -> float:
    """Of the runs that began. A search that never did has spent nothing."""
    return float(np.exp(np.log(efforts[efforts > 0]).mean())) if efforts.any() else 0.0


def _magnitude(gain: float) -> str:
    """A predicted gain in words. Beyond 100 times, only its direction means anything."""
    if not 0.01 <= gain <= 100:
        return ">100×" if gain > 1 else "<0.01×"
    return f"{gain:.0f}×" if gain >= 10 else f"{gain:.2g}×"
