"""A flyback transformer, in a bench that switches."""
