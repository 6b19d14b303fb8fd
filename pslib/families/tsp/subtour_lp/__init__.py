"""The Held-Karp bound as a linear programme over edge variables, solved at every node.

A call to an LP library costs more than the few pivots that a node needs, so this has its own dual
simplex. Its bounds and fails are recomputed from the duals, and hold however inexact those are.
"""
