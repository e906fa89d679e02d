"""Planes and the parts on them."""
