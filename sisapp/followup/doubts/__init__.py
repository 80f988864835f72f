"""The doubts on SIFs, and an engineer's settling of them."""
