"""Any subcircuit against a measurement."""
