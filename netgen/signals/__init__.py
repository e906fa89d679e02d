"""Harmonics, envelopes, ring-downs, and how far two curves lie apart."""
