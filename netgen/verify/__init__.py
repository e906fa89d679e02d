"""The bench, and its comparison with the analytic route."""
