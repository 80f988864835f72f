"""SIL bands: SIL n needs a PFDavg below 10⁻ⁿ, or in high demand a PFH below 10⁻⁽ⁿ⁺⁴⁾ per hour.

From IEC 61508-1, tables 2 and 3. A figure exactly on a bound belongs to the lower SIL.
"""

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


def share_of(value: float, limit: float) -> float:
    """A figure as a share of its limit: below 1 only if it meets the limit."""
    return value / limit if meets(value, limit) else max(value / limit, 1.0)


def rrf_of(pfd_avg: float | None) -> float | None:
    """The risk reduction factor; None when the PFD is zero."""
    return 1 / pfd_avg if pfd_avg and pfd_avg > 1e-300 else None
