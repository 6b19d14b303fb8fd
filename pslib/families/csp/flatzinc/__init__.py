"""MiniZinc models, by way of FlatZinc. Reading one loads no Numba."""
