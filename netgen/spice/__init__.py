"""Netlist text, and the only code that touches PySpice."""

DEFAULT_TIMEOUT = 300.0  # seconds
