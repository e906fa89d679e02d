"""Tables and helpers that several kinds use."""
