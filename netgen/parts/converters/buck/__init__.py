"""The ringing input loop of a buck converter."""
