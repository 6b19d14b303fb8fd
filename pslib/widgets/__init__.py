"""Interactive explorers for notebooks."""

from pslib.widgets.base import Explorer
from pslib.widgets.solver import explore
from pslib.widgets.studies import explore_study
from pslib.widgets.theory import explore_model, explore_theorem
from pslib.widgets.trees import explore_trees
from pslib.widgets.view import View
from pslib.widgets.worker import Job

__all__ = [
    "Explorer",
    "Job",
    "View",
    "explore",
    "explore_model",
    "explore_study",
    "explore_theorem",
    "explore_trees",
]
