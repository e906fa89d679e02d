"""The parts that designs are made of."""
