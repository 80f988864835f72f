"""SIL bands. Every bound is strict."""

SILS = (1, 2, 3, 4)


def sil_limit(sil: int, demand_mode: str = "low") -> float:
    """The PFDavg (low demand) or PFH (high demand) that a SIL must stay below."""
    return 1 / 10 ** (sil + 4 if demand_mode == "high" else sil)


def meets(value: float, limit: float) -> bool:
    """Whether a figure is below its limit. One that only rounding error puts below is not."""
    return value < limit * (1 - 1e-12)


def sil_of(value: float, demand_mode: str = "low") -> int:
    """The SIL that a PFDavg, or in high demand a PFH, allows: 0 for none."""
    sil = 0
    while sil < 4 and meets(value, sil_limit(sil + 1, demand_mode)):
        sil += 1
    return sil
