"""Work on the TSP before the search: cuts for the bound, and a first tour."""
