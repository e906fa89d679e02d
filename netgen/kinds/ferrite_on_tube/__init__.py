"""Ferrite rings on a tube above a ground plane (Shao, part 2)."""
