"""Netlist text, and the only code that touches PySpice."""
