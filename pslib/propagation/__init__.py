"""Propagators, one a file, and the loop that runs them to a fixpoint."""
