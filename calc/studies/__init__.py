"""Studies that set a target or an input: LOPA, risk graph, matrix, FMEA and the best interval."""
