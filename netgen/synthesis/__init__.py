"""Impedances and lines to networks of positive R, L and C."""
