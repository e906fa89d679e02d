"""One current loop or heatsink, coupled to a victim nearby (Giuliattini Burbui)."""
