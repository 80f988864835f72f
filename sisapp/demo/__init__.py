"""An invented offshore platform and two small plants, and the example plant of the tutorial."""


def load_demo() -> None:
    """Add the demo's four facilities, leaving alone one that is there already."""
    from sisapp.demo.loading import load  # Django imports this package before its models.

    load()
