"""Cables above a ground plane between their loads: crosstalk, radiation and pickup."""
