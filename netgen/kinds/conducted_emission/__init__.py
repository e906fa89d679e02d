"""A converter behind its filter and cable, as a pair of LISNs measures it."""
