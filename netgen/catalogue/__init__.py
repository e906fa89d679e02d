"""Materials and standard networks, by name."""
