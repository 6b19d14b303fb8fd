"""The files of Latin squares: their own formats, and grids in tables."""
