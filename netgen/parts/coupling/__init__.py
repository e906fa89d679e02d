"""Loops and bodies that couple through their near fields."""
