"""The manual in `docs/`, served as pages so that a site without internet has it."""
