"""Resistors, inductors, capacitors, and small circuits of them."""
