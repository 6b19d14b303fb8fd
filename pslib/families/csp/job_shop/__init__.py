"""Job shops: each job visits the machines in its own order, and they serve one job at a time.

They are a third way into the general model, with files, a generator and a picture of their own.
"""

from pslib.families.csp import FAMILY as GENERAL
from pslib.family import Family, later
from pslib.lazy import lazy_names

MOST_OPERATIONS = 2_000

_later = later(__name__)
__getattr__ = lazy_names(__name__, problem="JobShop start_of", generator="job_shop")[0]

FAMILY = Family(
    kind="job-shop",
    title="Job shop",
    noun="a job shop",
    plural="job shops",
    **{part: vars(GENERAL)[part] for part in ("model", "heuristics", "solvers", "advice")},
    presets={
        **GENERAL.presets,
        "paper": {"heuristic": "chronological", "variable_order": "guided", "ties": "auto"},
    },
    adjust=_later("problem:with_windows"),
    generator=_later("generator:GENERATOR"),
    files=_later("files"),
    public_set="jobshop",
    source=_later("files:python_source"),
    draw=_later("gantt:draw"),
    picture_size=(3.8, 2.0),
    tie_widths=[f"within:{width}" for width in (1, 2, 4, 8, 16, 32, 64)],
)
