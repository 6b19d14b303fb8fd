"""A linear relaxation of any general model, whose duals rank values and bound the objective."""
