"""Many variants of one design: what sweeps and optimisation share."""
