"""The central conductor of a CISPR 25 chamber as a chain of lines (Yang, Lai, Wang and Luo)."""
