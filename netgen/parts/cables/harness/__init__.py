"""Cables side by side above a ground plane, with what they radiate and what they pick up."""
