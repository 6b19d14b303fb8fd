"""Interactive explorers for notebooks."""

from pslib.widgets.base import Explorer
from pslib.widgets.theory import explore_model, explore_theorem
from pslib.widgets.view import View
from pslib.widgets.worker import Job

__all__ = ["Explorer", "Job", "View", "explore_model", "explore_theorem"]
