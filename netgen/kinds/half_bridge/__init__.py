"""The current loops of a half-bridge supply, as linear equivalents (Giuliattini Burbui)."""
