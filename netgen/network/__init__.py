"""Parts joined at nodes, the solver, and the error budget."""
