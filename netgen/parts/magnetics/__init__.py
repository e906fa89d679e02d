"""Cores and windings."""
