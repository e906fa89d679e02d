"""Text with a unit to an SI number, and back.

This is not pint because designers write `4k7` and `1Meg`, `1M` must be refused, MHz must become
rad/s with its 2 pi, and loading pint would take most of the time allowed to `netgen build`.
"""

from netgen.units.gauges import gauge_diameter
from netgen.units.reading import parse_quantity
from netgen.units.writing import format_band, format_percent, format_quantity

__all__ = ["format_band", "format_percent", "format_quantity", "gauge_diameter", "parse_quantity"]
