"""My work: a reporter's first page."""
