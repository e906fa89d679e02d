"""Switching converters. Each solves its own waveforms."""
