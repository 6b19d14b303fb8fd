"""The paper's Latin square model: a variable for each hole, alldifferent on rows and columns."""

from typing import Any

import numpy as np

from pslib.engine.bits import bit, bits_in
from pslib.engine.kernel import Hook, Ints, IntTable, Struct, ints
from pslib.engine.store import Store, keep
from pslib.families.latin.problem import LatinSquare
from pslib.options import Options
from pslib.propagation.alldifferent import post_alldifferent
from pslib.propagation.network import FAILED, STABLE, Network, Scopes
from pslib.search.model import Model


class LatinModel(Model):
    """Holes are numbered in row-major order, and symbol s is value s - 1.

    With `channelling`, each symbol missing from a row has a variable for the column it goes to,
    and the variables of one symbol are all different.
    """

    problem: LatinSquare
    value_offset = 1

    def __init__(self, problem: LatinSquare, options: Options) -> None:
        propagation, channelling = options.propagation, options.channelling
        self.problem, order = problem, problem.order
        self.rows, self.columns = np.nonzero(problem.clues == 0)
        self.decisions = len(self.rows)
        clues = problem.clues[:, :, None] == np.arange(1, order + 1)
        in_row, in_column = clues.any(axis=1), clues.any(axis=0)
        possible = (problem.clues == 0)[:, :, None] & ~in_row[:, None] & ~in_column[None]

        rows, columns = self.rows, self.columns
        if propagation == "bounds":  # only Hall intervals need the clues as variables
            given_rows, given_columns = np.nonzero(problem.clues)
            rows, columns = np.r_[rows, given_rows], np.r_[columns, given_columns]
        cells = np.arange(len(rows))
        domains = [(possible | clues)[rows, columns]]
        lines, members = [rows, order + columns], [cells, cells]
        if channelling:
            lacking_rows, symbols = np.nonzero(~in_row)
            places = len(cells) + np.arange(len(symbols))
            domains.append(possible[lacking_rows, :, symbols])
            lines.append(2 * order + symbols)
            members.append(places)

        self.store = Store(np.concatenate(domains))
        self.network = Network(self.store)
        scopes = Scopes.grouped(np.concatenate(lines), np.concatenate(members), order * len(lines))
        post_alldifferent(self.network, scopes, propagation)
        if channelling:
            variables = np.r_[np.arange(self.decisions), places]
            sides = np.r_[2 * self.rows, 2 * lacking_rows + 1]
            post_channel(self.network, variables, sides, np.r_[self.columns, symbols])

    def variable(self, index: int) -> tuple[int, int]:
        return int(self.rows[index]) + 1, int(self.columns[index]) + 1

    def constraint_name(self, number: int) -> str:
        if number < 0:
            return "the link between a row's holes and the places of its symbols"
        kind, line = divmod(number, self.problem.order)
        if kind == 2:
            return f"alldifferent on the places of symbol {self.problem.value_name(None, line + 1)}"
        return f"alldifferent on {'column' if kind else 'row'} {line + 1}"

    def decode(self, values: list[int]) -> list[list[int]]:
        square = self.problem.clues.copy()
        square[self.rows, self.columns] = np.add(values, 1)
        return square.tolist()

    def checked(self, answer: Any) -> list[list[int]]:
        if isinstance(answer, dict):
            answer = self.decode([value - 1 for value in self.values_in(answer)])
        self.problem.check(answer)
        return [[int(symbol) for symbol in row] for row in answer]


class Channel(Struct):
    """Links permutations to their inverses: x[i] = j exactly when y[j] = i."""

    store: Store
    side: Ints  # by variable; -1 outside the channel
    position: Ints
    variable_at: IntTable  # [side, position]


def post_channel(network: Network, variables: Ints, sides: Ints, positions: Ints) -> None:
    """Link sides 2k and 2k + 1 for every k. Their domains must mirror each other to begin with.

    This mirrors removals only. Fixing a variable carries over through alldifferent on one side.
    """
    store = network.store
    channel = Channel(store=store, variable_at=ints(sides.max(initial=0) + 2, 64 * store.words))
    channel.side, channel.position = ints(2, store.variables, fill=-1)
    channel.side[variables], channel.position[variables] = sides, positions
    channel.variable_at[sides, positions] = variables
    network.on_change(Hook(mirror_removals, channel))


def mirror_removals(channel: Channel, entry: int) -> int:
    """For each value j that an entry of the trail took from x[i], take i from y[j]."""
    store = channel.store
    variable, removed = store.trail_variable[entry], store.trail_removed[entry]
    if channel.side[variable] < 0:
        return STABLE
    mirrors = channel.variable_at[channel.side[variable] ^ 1]
    position = channel.position[variable]
    for place in bits_in(removed):
        value = 64 * store.trail_word[entry] + place
        if not keep(store, mirrors[value], position >> 6, ~bit(position)):
            return FAILED
    return STABLE
