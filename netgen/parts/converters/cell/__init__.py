"""Two real switches and their drivers, whose edges are results."""
