"""Where each phase's ringing current flows on a shared supply plane (Shao, part 1)."""
