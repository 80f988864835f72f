"""An invented offshore platform, and the example plant of the tutorial."""


def load_demo() -> None:
    """Add the facilities DEMO and EXAMPLE, leaving alone one that is there already."""
    from sisapp.demo.loading import load  # Django imports this package before its models.

    load()
