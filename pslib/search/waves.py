"""Waves: decide whether the search is over, and what the next wave may skip.

A wave may skip the leaves of earlier waves only if the tree has not changed since. A better
incumbent is known to change it, and so is a learning heuristic. Of a Python function nothing is
known, so the hashes of the leaves a wave skipped are compared with those visited before.
"""

import math
from enum import Enum, auto

from pslib.engine.struct import Struct
from pslib.search.node import Node

HASH_MASK = (1 << 62) - 1


class WaveState(Struct):
    """One pass from the root. A path is *due* in the first wave whose limit admits it."""

    number: int
    skipping: bool  # leaves due earlier were visited earlier
    shortcuts: bool  # and subtrees with nothing due now need not be walked
    took_shortcut: bool
    horizon: int  # the latest wave in which a child cut off here is due
    capped: bool  # whether a child was cut off for good, by the discrepancy limit or a beam
    cut_bound: float  # no solution under a cut costs less
    skipped: int
    skipped_hash: int  # sums over leaves, to tell whether the tree stayed the same
    visited_hash: int


def skips_leaf(wave: WaveState, leaf: Node) -> bool:
    """Whether an earlier wave has visited this leaf. Either way it is entered in the hashes."""
    if wave.skipping and leaf.due < wave.number:
        wave.skipped += 1
        wave.skipped_hash = (wave.skipped_hash + leaf.path_hash + 1) & HASH_MASK
        return True
    wave.visited_hash = (wave.visited_hash + leaf.path_hash + 1) & HASH_MASK
    return False


class Tree(Enum):
    """What is known of the tree between waves, while the incumbent stays the same."""

    STABLE = auto()
    UNKNOWN = auto()
    CHANGING = auto()


class Waves:
    """Python's side of the waves: it sets up each `WaveState`, and keeps what they proved."""

    def __init__(self, wave: WaveState, tree: Tree) -> None:
        self.wave, self.tree = wave, tree
        #: No solution outside the finished waves costs less.
        self.bound = -math.inf
        #: Whether the search ended with children cut off for good.
        self.capped = False
        self.begin(0)

    def incumbent_improved(self) -> None:
        """The tree has changed, so skip nothing in the rest of this wave or in the next."""
        self._improved = True
        self.wave.skipping = self.wave.shortcuts = False

    def advance(self, cutoff: float) -> bool:
        """Close the wave that has ended and set up the next. False if there is none."""
        wave = self.wave
        if wave.took_shortcut:  # the cuts under a shortcut were seen only by earlier waves
            wave.horizon = max(wave.horizon, self._horizon)
            wave.capped |= self.capped
            wave.cut_bound = min(wave.cut_bound, self._cut_bound)
        self.capped = bool(wave.capped)
        exhausted = wave.horizon <= wave.number
        if self._skips_were_right():
            self.bound = max(self.bound, wave.cut_bound)
            is_proved = wave.cut_bound > cutoff
            self.capped &= not is_proved
            if is_proved or exhausted:
                return False
        elif not wave.took_shortcut and not self._improved:
            self.tree = Tree.CHANGING
        skipping = self.tree != Tree.CHANGING and not self._improved
        # Hashes can be compared only by a wave that walks to every leaf.
        self.begin(wave.number + 1, skipping, shortcuts=skipping and not exhausted)
        return True

    def _skips_were_right(self) -> bool:
        if self.tree == Tree.STABLE:
            return True
        wave = self.wave
        return not wave.took_shortcut and (not wave.skipped or wave.skipped_hash == self._covered)

    def begin(self, number: int, skipping: bool = False, shortcuts: bool = False) -> None:
        """Set up a wave. By default it trusts nothing that earlier ones saw, as a restart must."""
        wave = self.wave
        earlier = self._covered if wave.skipping else 0
        self._covered: int = (earlier + wave.visited_hash) & HASH_MASK
        self._horizon: int = wave.horizon
        self._cut_bound: float = wave.cut_bound
        self._improved = False
        wave.number, wave.skipping, wave.shortcuts = number, skipping, shortcuts
        wave.horizon = wave.skipped = wave.skipped_hash = wave.visited_hash = 0
        wave.took_shortcut = wave.capped = False
        wave.cut_bound = math.inf


def luby(index: int) -> int:
    """Term `index`, from 0, of the sequence of restarts 1, 1, 2, 1, 1, 2, 4, ...

    References
    ----------
    M. Luby, A. Sinclair and D. Zuckerman, "Optimal Speedup of Las Vegas Algorithms", Information
    Processing Letters 47(4), 1993.
    """
    position = index + 1
    while position & (position + 1):
        position -= (1 << position.bit_length() - 1) - 1
    return (position + 1) // 2
