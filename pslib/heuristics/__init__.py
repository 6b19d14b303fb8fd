"""Value heuristics: a way to compile your own, and the paper's three ways to combine them."""

from pslib.heuristics.combinations import lexicographic, pareto, weighted
from pslib.heuristics.compilation import compiled

__all__ = ["compiled", "lexicographic", "pareto", "weighted"]
