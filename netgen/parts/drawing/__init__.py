"""What schematics and sketches are made of."""
