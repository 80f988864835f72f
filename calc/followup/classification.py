"""The class that a failure's mode and the way it was found suggest."""


def suggest(severity: str, detected: bool) -> str:
    """DU, DD, SU, SD or NA.

    `severity` is the mode's for the equipment group: dangerous, safe, degraded or outside.
    A failure found by an unknown method is not `detected`.
    """
    if severity in ("degraded", "outside"):
        return "NA"
    return {"dangerous": "D", "safe": "S"}[severity] + ("D" if detected else "U")
