"""Wires above a plane that couple, through any cores (Maekawa, Samir and Fujiwara)."""
