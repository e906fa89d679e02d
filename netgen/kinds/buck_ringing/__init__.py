"""The ringing input loop of one phase of a synchronous buck converter (Shao, part 1)."""
