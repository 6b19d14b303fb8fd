"""Seeded instances of classic problems, as general models. None needs MiniZinc."""
