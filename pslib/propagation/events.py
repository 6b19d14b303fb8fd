"""The changes that wake a constraint: any, a bound that moves, or a fixed value."""

ANY = 0  # any change to its variables
# In a store that keeps bounds, a constraint may ask for a sum of these in place of `ANY`.
LOW_RISES, HIGH_FALLS, FIXED = 1, 2, 4
BOUNDS = LOW_RISES + HIGH_FALLS
