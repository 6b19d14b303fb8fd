"""Value heuristics, and the paper's three ways to combine them."""

from pslib.heuristics.combinations import lexicographic, pareto, weighted

__all__ = ["lexicographic", "pareto", "weighted"]
