"""One core, alone or in the fixture that measures it (Munoz Manterola et al.)."""
