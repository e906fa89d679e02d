"""A library as its maker ships it, for ngspice, PSpice or LTspice, rewritten for ngspice's `.ac`.

No text of the library reaches the simulator: each card is parsed, and is written anew.
"""
