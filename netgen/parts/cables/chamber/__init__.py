"""The central conductor of a chamber."""
