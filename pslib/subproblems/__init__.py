"""Solvers for the sub-problems that partitioning leaves."""

from pslib.subproblems.registry import complete, subproblem_names

__all__ = ["complete", "subproblem_names"]
