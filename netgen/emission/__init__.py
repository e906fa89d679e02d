"""What a receiver reads of a product, and how that compares with a limit."""
