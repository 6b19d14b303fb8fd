"""Add cuts to a running simplex, and retire those that have long been slack."""

from pslib.engine.bits import bit, has
from pslib.engine.struct import Ints
from pslib.families.tsp.subtour_lp.programme import NONBASIC, Programme, find_cuts_of
from pslib.families.tsp.subtour_lp.simplex import add_multiple, make_row_basic

IDLE_ROUNDS = 8
NO_TOOTH = -1


def retire_idle_cuts(lp: Programme) -> None:
    """Empty the cuts that have been slack for over `IDLE_ROUNDS` rounds, to free their rows."""
    for row in range(lp.degree_rows, lp.rows):
        cut, position = row - lp.degree_rows, lp.position[lp.edges + row]
        lp.idle[cut] = 0 if position == NONBASIC else lp.idle[cut] + 1
        if lp.idle[cut] > IDLE_ROUNDS and lp.upper[row] > 0:
            lp.upper[row] = lp.value[lp.edges + row] = 0.0
            for city in range(lp.cities):
                lp.inside[city, cut >> 6] &= ~bit(cut)
                lp.toothed[city, cut >> 6] &= ~bit(cut)
            make_row_basic(lp, row, position)


def _vacant_cut(lp: Programme) -> int:
    """The number of a retired cut or else of a new one, or -1 if there is no room."""
    for row in range(lp.degree_rows, lp.rows):
        if lp.upper[row] == 0 and lp.position[lp.edges + row] != NONBASIC:
            return row - lp.degree_rows
    cut = lp.rows - lp.degree_rows
    if cut == lp.cut_capacity:
        return -1
    lp.rows, lp.cut_words = lp.rows + 1, (cut >> 6) + 1
    return cut


def add_cut(lp: Programme, member: Ints, partner: Ints) -> bool:
    """Add a cut, given by city: 1 for a member of its set, and the other end of any tooth.

    False if there is no room, or it would cut nothing off.
    """
    cut, members, tooth_ends = _vacant_cut(lp), 0, 0
    for city in range(lp.cities):
        members += member[city]
        tooth_ends += int(partner[city] != NO_TOOTH)
    row, size = lp.degree_rows + cut, min(members, lp.cities - members)
    if cut < 0 or size < 2:
        return False
    side = int(size == members)  # either side gives the same cut, and the smaller is sparser
    for city in range(lp.cities):
        lp.inside[city, cut >> 6] |= bit(cut) if member[city] == side else 0
        lp.toothed[city, cut >> 6] |= bit(cut) if partner[city] != NO_TOOTH else 0
        lp.partner[cut, city] = partner[city]
    lp.upper[row] = size + tooth_ends // 4 if tooth_ends else size - 1
    lp.idle[cut] = 0
    own, cuts = lp.inverse[lp.position[lp.edges + row]], lp.column_cuts[lp.edges]
    for position in range(lp.rows):
        if lp.basic[position] < lp.edges:
            find_cuts_of(lp, lp.basic[position], cuts)
            if has(cuts, cut):
                add_multiple(own, 1.0, lp.inverse[position], lp.rows)
    lp.store.work += size * lp.rows
    return True
