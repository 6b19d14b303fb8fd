"""A constraint waits until every constraint of a lower priority is stable."""

CHEAP, NORMAL, COSTLY = 0, 1, 2
PRIORITIES = 3
LONG = 6  # from so many variables on, a sum or a maximum is not cheap
NEVER = -1  # the constraint works through reactions alone
