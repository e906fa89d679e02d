"""The current loops of a half-bridge supply."""
