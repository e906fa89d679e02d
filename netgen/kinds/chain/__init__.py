"""Lines, cores and parts in any order, as one two-port."""
