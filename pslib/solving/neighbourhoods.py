"""Large neighbourhood search: what each restart keeps of a solution, and what it asks for.

The search moves from solution to solution, and the latest is its *centre*. Every choice is drawn by
how well it has paid for its work so far. Work is counted and never timed, so a seed repeats a run.

References
----------
P. Shaw, "Using Constraint Programming and Local Search Methods to Solve Vehicle Routing Problems",
CP 1998.
"""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from pslib.engine.struct import Floats, Ints
from pslib.options import Options
from pslib.search.strategies import STRATEGIES
from pslib.search.ties import split_ties
from pslib.search.waves import luby
from pslib.solving.assembly import Engine
from pslib.solving.incumbent import Incumbent

WIDTHS = (0.0, 0.015, 0.04)  # of a window either way, as shares of a variable's span
EFFORTS = (0.1, 0.3, 1.0)  # shares of the option `restart_fails`
GROWTH = 1000  # restarts without a new best solution, over which those shares double
SOLUTION_SHARE = 0.2  # of a restart's fails, that an improvement counts as
FIRST_SIZE = 0.2  # the share of the decisions that is freed, until the choices have learnt theirs
PATIENCE = 60  # restarts without an improvement, after which a worse solution becomes the centre
WORSE_BY = 0.03  # at most this share
STALE = 0.2  # once the best is older than this share of the search, that may be any solution
#: At this restart and at each power of two after it, nothing is kept, and the limit is this share
#: of all limits so far. It grows without end, so the search is complete.
FIRST_PROOF, PROOF_SHARE = 64, 0.15
RESTART_WORK = 100_000  # what drawing a neighbourhood counts as

Shape = Callable[[Ints, Engine, np.random.Generator], Floats]
#: How far a window may reach either way: a share of its variable's span, and some values.
Width = tuple[float, float]


class Point(NamedTuple):
    """A solution, as the store's values of the decisions."""

    values: Ints
    cost: float


class Wheel:
    """Draws one of some choices, the more often the more it has lately gained for its work.

    Each choice also learns by what factor to scale a neighbourhood's size. `scale` is the latest's.
    """

    def __init__(self, choices: Sequence[Any]) -> None:
        self.choices, self._drawn = choices, 0
        self._gains, self._works, self._uses = ([0.0] * len(choices) for _ in range(3))
        self._scales = [1.0] * len(choices)

    def draw(self, dice: Random) -> Any:
        """Thompson sampling: take the best of one plausible rate of gain for each choice."""
        usual = (1 + sum(self._works)) / (sum(self._gains) + len(self.choices))
        records = zip(self._gains, self._works, strict=True)
        rates = [dice.gammavariate(1 + gain, 1) / (usual + work) for gain, work in records]
        self._drawn = rates.index(max(rates))
        self.scale = self._scales[self._drawn]
        return self.choices[self._drawn]

    def pay(self, gain: float, work: int, resize: int) -> None:
        """Tell the choice drawn how it fared, and whether to free more (1) or fewer (-1)."""
        for totals, amount in ((self._gains, gain), (self._works, work)):
            totals[:] = [0.995 * total for total in totals]
            totals[self._drawn] += amount
        self._uses[self._drawn] += 1
        rate = max(0.02, 0.2 / self._uses[self._drawn] ** 0.5)
        self._scales[self._drawn] *= math.exp(resize * rate)


class Neighbourhoods:
    """Hears of every solution, and sets up each restart of an engine."""

    def __init__(self, options: Options, incumbent: Incumbent) -> None:
        self._options, self._incumbent = options, incumbent
        self._dice, self._arrays = Random(options.seed), np.random.default_rng(options.seed)
        self._centre = self._best = Point(np.zeros(0, np.int64), math.inf)
        self._shapes = Wheel([at_random, in_a_row, near_values, equal_values, linked])
        self._widths, self._efforts = Wheel(_widths(options)), Wheel(EFFORTS)
        self._at_once, self._guided = Wheel([False, True]), Wheel([False, True])
        self._demands = Wheel(["equal", "better", "leap"])
        self._searches: Wheel | None = None
        self._step = self._usual_step = 0.0  # of the latest improvement, and of recent ones
        self._runs = self._fails = self._since_better = self._since_best = 0
        # Of the restart in hand.
        self._drawn: list[Wheel] = []
        self._gain, self._work, self._takes_worse = 0.0, 0, False
        #: Whether its tree holds every solution better than the incumbent, and has been searched.
        self.is_complete, self.is_exhausted = True, False

    def offer(self, point: Point, engine: Engine | None) -> float:
        """Take a solution, from that engine's restart or from elsewhere.

        Returns the share of the restart's fails that finding it counts as.
        """
        takes_worse, step = self._takes_worse and engine is not None, self._centre.cost - point.cost
        if step > 0 and not takes_worse:
            self._step = step if step < math.inf else abs(point.cost) / 100
            self._usual_step += (self._step - self._usual_step) * (0.2 if self._usual_step else 1)
            size = self._step / (self._usual_step or 1)
            self._gain += min(3, max(0.3, size)) if engine else 0
            self._since_better = 0
        if step >= 0 or takes_worse:
            self._centre = point
        if point.cost <= self._best.cost:
            self._best, self._since_best = point, self._since_best * (point.cost == self._best.cost)
        if engine:
            store = engine.model.store
            store.cutoff = min(store.cutoff, self._centre.cost - self._gap)
        return 1 if takes_worse else SOLUTION_SHARE * (step > 0)

    @property
    def _gap(self) -> float:
        """By how much a solution must be better, to count as better."""
        return self._incumbent.cost - self._incumbent.cutoff

    def next(self, engine: Engine) -> int:
        """Set up a restart, and return the number of fails that it may take."""
        self._learn(engine)
        data, state, fails = engine.neighbourhood, engine.state, self._options.restart_fails
        searches = self._searches = self._searches or Wheel(engine.searches)
        # Later roots start from the first, which must therefore keep every solution.
        state.keeps_root = state.root.trail_length < 0
        state.store.cutoff = math.inf if state.keeps_root else self._incumbent.cutoff
        data.count = data.places[0] = data.at_once = data.is_guided = False
        self.is_complete, self.is_exhausted, self._takes_worse = True, False, False
        rounds, place = divmod(self._runs - 1, len(searches.choices))
        if rounds == 0 or self._centre.cost == math.inf:  # each search in turn, keeping nothing
            engine.search_with(searches.choices[-1 - place])
            _save_phases(engine)
            data.is_guided = rounds > 0 and self._dice.random() < 0.5
            return math.ceil(fails * EFFORTS[1]) * luby(rounds)
        if self._runs >= FIRST_PROOF and self._runs.bit_count() == 1:
            engine.search_with(searches.draw(self._dice))
            return max(fails, int(PROOF_SHARE * self._fails))

        if self._since_better > PATIENCE:
            return self._move_away(engine)
        engine.search_with(self._draw(searches))
        state.store.cutoff = self._cutoff()
        data.at_once, data.is_guided = self._draw(self._at_once), self._draw(self._guided)
        self.is_complete = not data.at_once and state.store.cutoff >= self._incumbent.cutoff
        limit = math.ceil(fails * self._draw(self._efforts) * (1 + self._since_best / GROWTH))
        self._fails += limit
        shape, width = self._draw(self._shapes), self._draw(self._widths)
        self._keep(engine, shape, width, 1 - self._size)
        return limit

    def _move_away(self, engine: Engine) -> int:
        """Look for a worse centre near the best solution, or for a fresh one anywhere."""
        dice, store, cost = self._dice, engine.state.store, self._best.cost
        self._centre, self._since_better, self._takes_worse = self._best, 0, True
        engine.search_with(dice.choice(engine.searches))
        if self._since_best > STALE * self._runs and dice.random() < 0.5:
            store.cutoff = math.inf
            return 3 * self._options.restart_fails
        store.cutoff = cost + max(2 * self._usual_step, WORSE_BY * abs(cost))
        shape, width = dice.choice(self._shapes.choices), dice.choice(self._widths.choices)
        self._keep(engine, shape, width, dice.uniform(0.4, 0.8))
        return self._options.restart_fails

    def _draw(self, wheel: Wheel) -> Any:
        self._drawn.append(wheel)
        return wheel.draw(self._dice)

    @property
    def _size(self) -> float:
        """The share of the decisions to free, as the choices drawn would have it."""
        return FIRST_SIZE * math.prod(wheel.scale for wheel in self._drawn)

    def _learn(self, engine: Engine) -> None:
        """Pay the last restart's choices. Free more if it was searched to its end, else fewer."""
        engine.work += RESTART_WORK
        data = engine.neighbourhood
        was_small = self.is_exhausted if data.at_once else data.searches != 1
        resize = int(self._size < 1) if was_small else -int(self._size * engine.model.decisions > 1)
        for wheel in self._drawn:
            wheel.pay(self._gain, engine.work - self._work, 0 if self._gain else resize)
        self._drawn, self._gain, self._work = [], 0.0, engine.work
        self._runs += 1
        self._since_better += 1
        self._since_best += 1

    def _cutoff(self) -> float:
        demand = self._draw(self._demands)
        if demand == "equal":
            return self._centre.cost + self._gap / 2
        leap = self._step * 2 ** self._dice.uniform(0, 3) if demand == "leap" else 0
        return self._centre.cost - max(self._gap, leap)

    def _keep(self, engine: Engine, shape: Shape, width: Width, kept_share: float) -> None:
        data, centre, (share, places) = engine.neighbourhood, self._centre.values, width
        data.count = max(0, min(int(len(centre) * kept_share), len(centre) - 1))
        data.kept[: len(centre)] = np.argsort(-shape(centre, engine, self._arrays), kind="stable")
        share *= self._dice.uniform(0.5, 1.5) if len(self._widths.choices) > 1 else 1
        reach = (places + share * engine.spans.clip(max=np.ptp(centre)) + 0.5).astype(np.int64)
        data.lows[: len(centre)], data.highs[: len(centre)] = centre - reach, centre + reach


def _save_phases(engine: Engine) -> None:
    """Without a solution, a variable's window is the last value at which a restart left it."""
    data, store = engine.neighbourhood, engine.state.store
    if store.keeps_bounds:
        fixed = np.flatnonzero(store.sizes[: engine.model.decisions] == 1)
        data.lows[fixed] = data.highs[fixed] = store.low[fixed]


def _widths(options: Options) -> list[Width]:
    rule, amount = split_ties(options.ties)
    if STRATEGIES[options.strategy].keeps_first_run:
        rule = "auto"  # the options are those of the complete search
    elif options.branching == "labelling":
        return [(0, 0)]
    if ":N" not in rule:
        return [(share, 0) for share in WIDTHS]
    amount = min(max(amount, 0), 2**53)
    share = min(amount, 200) / (200 if rule == "best:N%" else 100)
    return [(share, 0) if rule.endswith("%") else (0, math.floor(amount))]


# The shapes of neighbourhoods. Each gives every decision a distance, and the nearest are freed.


def at_random(centre: Ints, engine: Engine, dice: np.random.Generator) -> Floats:
    return dice.random(len(centre))


def in_a_row(centre: Ints, engine: Engine, dice: np.random.Generator) -> Floats:
    """A stretch of the list, where models tend to put what belongs together."""
    return np.roll(np.arange(len(centre), dtype=float), dice.integers(len(centre)))


def near_values(centre: Ints, engine: Engine, dice: np.random.Generator) -> Floats:
    """In a schedule, a stretch of time."""
    return np.abs(centre - centre[dice.integers(len(centre))]) + dice.random(len(centre))


def equal_values(centre: Ints, engine: Engine, dice: np.random.Generator) -> Floats:
    """In a packing, the contents of some bins."""
    values, classes = np.unique(centre, return_inverse=True)
    return dice.permutation(len(values))[classes] + dice.random(len(centre)) * 2 ** dice.integers(3)


def linked(centre: Ints, engine: Engine, dice: np.random.Generator) -> Floats:
    """Those that heat from one variable reaches first, through constraints of random strength."""
    network = engine.model.network
    on = network.constraints_on
    variables, constraints, degrees = on.owners, on.members, np.maximum(1, on.lengths)
    strengths = dice.random(network.size) ** 4 / (1 + np.bincount(constraints, None, network.size))
    heat = np.zeros(len(degrees))
    heat[dice.integers(len(centre))] = 1
    for _ in range(4):
        held = strengths * np.bincount(constraints, (heat / degrees)[variables], network.size)
        heat += np.bincount(variables, held[constraints], len(heat))
    engine.work += 30 * len(constraints)
    return 0.3 * dice.random(len(centre)) - np.log(heat[: len(centre)] + 1e-30)
