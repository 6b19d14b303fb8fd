"""The files of TSPs: TSPLIB, tables of cities, distances or edges, and routing services."""
