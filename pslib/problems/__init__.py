"""The problems that pslib solves, as plain data that knows nothing about search."""
