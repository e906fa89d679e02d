"""Transmission lines of one wire or several."""
