"""Parts that are known only by data."""
