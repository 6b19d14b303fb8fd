"""What every compiled kernel builds on: shared structs, bit operations and the domain store."""
