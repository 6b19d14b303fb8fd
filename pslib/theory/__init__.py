"""The probability model of the paper's Section 3, and Theorem 1 as something to try.

A tree is a list of levels, one a variable. A level lists the probability that each value is the
right one. The heuristic tries likelier values first, and equal probabilities are a tie.

The paper is van Hoeve and Milano, "Postponing Branching Decisions", 2004.
"""

from pslib.lazy import lazy_names

__getattr__, __dir__, __all__ = lazy_names(
    __name__,
    success="Leaf cumulative_success visit_order",
    theorem="Survey Verdict check_theorem survey_theorem",
    trees="tied_tree",
)
