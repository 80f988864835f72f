"""Follow-up of safety instrumented functions through a plant's life."""

__version__ = "1.1.0"
