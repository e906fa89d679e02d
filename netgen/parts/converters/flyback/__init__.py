"""A flyback converter."""
