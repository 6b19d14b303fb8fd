"""Models: a problem as variables and constraints of the engine, and its solutions back again."""
