"""An invented offshore platform, two small invented plants, and the tutorial's example plant.

`platform` has the platform's equipment and SIFs, and `history` its routine records. `changes`,
`procedures`, `daily_work`, `decisions` and `studies` each add a few stories to them, in the order
that `loading` gives. All days are counted from today, so the demo never grows old.
"""


def load_demo() -> None:
    """Add the demo's four facilities, leaving alone one that is there already."""
    from sisapp.demo.loading import load  # Django imports this package before its models.

    load()
