"""Any parts, joined at named nodes."""
