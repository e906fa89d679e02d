"""The supply plane of a multiphase buck converter."""
