"""What floating point may lose. Every bound is lowered by that, so `store.bound` is always true."""

#: One operation errs by at most half this share of its result.
EPSILON = 2.0**-52
#: Whole numbers below this add up without error.
EXACT_BELOW = 2.0**53
#: With real costs, `optimal` means that no solution is better by more than this share.
RELATIVE_GAP = 1e-9
#: No unit of cost is smaller, so that any distance can be measured in it without overflow.
SMALLEST_UNIT = 1e-280


def widened(slack: float) -> float:
    """A slack that a reduced cost passes only if it does so in exact arithmetic too."""
    return slack + 8 * EPSILON * abs(slack)


def lost_in_sum(first: float, second: float) -> float:
    """Exactly what rounding takes from ``first + second`` (Knuth's two-sum)."""
    total = first + second
    share = total - first
    return (first - (total - share)) + (second - share)
