"""The engine: a study in, and its PFD, PFH and SIL out, by any of five methods."""
