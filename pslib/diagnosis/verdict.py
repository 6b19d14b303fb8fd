"""From the best labelling's nodes over the best partitioning's to a verdict in words."""

from typing import Any

from pslib.experiments.ratios import gain_text, interval_text

PARTITION, LABEL, UNSURE = "partition", "label", "too little evidence"
#: With fewer, even a win on every instance is no rarer than 1 in 20 by luck.
FEWEST_INSTANCES = 6
#: A smaller gain is not worth a change of search.
WORTHWHILE = 1.25
#: So many nodes without a tie show that the heuristic makes none to speak of.
FEWEST_NODES = 60
_OPENINGS = {
    PARTITION: "Partitioning wins here",
    LABEL: "Labelling is enough here",
    UNSURE: "There is no clear winner yet",
}
NO_SOLUTION = (
    UNSURE,
    "No solution was found in time, so give it more time, or smaller instances with solutions.",
    "No solution was found and followed in time, so no search was raced.",
)


def decide(gain: Any, mean_gain: float, has_no_ties: bool) -> tuple[str, str, str]:
    """Judge a row of `pslib.experiments.gains` in nodes, and the same gain by geometric means.

    Returns the verdict, the one sentence that opens its report, and the reason in full.
    """
    count = int(gain.pairs)
    if gain.at_least > 0 or gain.at_most < float("inf"):
        ratio = f"the best labelling needed {gain_text(gain)} the nodes of the best partitioning"
        seen = f"on {'a typical' if count > 1 else 'this one'} instance, {ratio}"
        spread = f" The median's interval is {interval_text(gain)}, over {count} instances."
    else:
        seen, spread = "too few runs finished to compare the branchings", ""
    verdict, why = _verdict(gain, has_no_ties)
    if {LABEL: mean_gain, PARTITION: 1 / mean_gain, UNSURE: 0}[verdict] > WORTHWHILE:
        verdict, why = UNSURE, "But the means favour the other side. Give it more instances."
    reason = f"{seen.capitalize()}.{spread * (count > 1)} {why}"
    return verdict, f"{_OPENINGS[verdict]}: {seen}.", reason


def _verdict(gain: Any, has_no_ties: bool) -> tuple[str, str]:
    is_enough = gain.pairs >= FEWEST_INSTANCES
    if is_enough and gain.low > 1:
        return PARTITION, "The whole interval lies above 1."
    if has_no_ties:
        return LABEL, "The best group was always a single value."
    if not is_enough:
        needs = f"A verdict needs at least {FEWEST_INSTANCES} instances: single ones mislead."
        return UNSURE, needs
    if gain.high < WORTHWHILE:
        return LABEL, f"That rules out a gain of {WORTHWHILE}×, the least that is worth a change."
    is_cut = 4 * (gain.unfinished + gain.baseline_unfinished) > gain.pairs
    advice = "more time, smaller instances or one variable_order" if is_cut else "more instances"
    return UNSURE, f"A gain is neither shown nor ruled out. Give it {advice}."
