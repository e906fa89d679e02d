"""Pure SI formulas on NumPy arrays. The convention is exp(+jwt), so mu = mu' - j mu''."""
