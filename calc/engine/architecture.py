"""What limits a SIL besides the PFD: fault tolerance, systematic capability and response time."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from calc.engine import limits
from calc.engine.common_cause import PDS_FACTORS
from calc.engine.events import shape_of, structure_of
from calc.engine.inputs import listed
from calc.engine.model import Element, Node, Study, in_series, names_in
from calc.engine.terms import capped, geometric_mean, sum_of_products

# Route 1H: the highest SIL by hardware type, then band of safe failure fraction (SFF), then
# hardware fault tolerance (HFT) 0, 1 and 2.
# IEC 61508-2, tables 2 and 3; not verified against the standard.
SFF_BANDS = (0.6, 0.9, 0.99)
ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
# The highest SIL by demand mode, then HFT. IEC 61508-2, 7.4.4.3.1; not verified against the
# standard. It also serves for IEC 61511-1, table 6, whose rule for continuous mode it has in high
# demand: sisapp does not tell the two modes apart, and takes the stricter.
ROUTE_2H = {"low": (2, 3, 4), "high": (1, 3, 4)}

CHECK_LABELS = {
    "pfd": "PFDavg",
    "pfh": "PFH",
    "architecture": "Architecture",
    "systematic_capability": "Systematic capability",
    "response_time": "Response time",
}


class Check(NamedTuple):
    """The highest SIL that one check allows.

    A check that lacks data is not `assessed`. Its `sil` is then None, or the limit that the
    data at hand already set.
    """

    name: str
    sil: int | None
    assessed: bool
    note: str


class Assessment(NamedTuple):
    """The checks on a function. The first is the band of its PFDavg or PFH."""

    checks: tuple[Check, ...]
    hft: Mapping[str, int]
    response_seconds: float | None
    spurious_trip_rate: float | None

    @property
    def sil_achieved(self) -> int:
        """The least that the checks allow."""
        return min([check.sil for check in self.checks if check.sil is not None])

    @property
    def limited_by(self) -> tuple[str, ...]:
        least = self.sil_achieved
        limiting = self.checks if least < 4 else self.checks[:1]
        return tuple([check.name for check in limiting if check.sil == least])

    @property
    def not_assessed(self) -> tuple[str, ...]:
        return tuple(check.name for check in self.checks if not check.assessed)

    def with_sil(self, sil: int) -> "Assessment":
        """The same hardware, with its PFDavg or PFH in another band."""
        return self._replace(checks=(self.checks[0]._replace(sil=sil), *self.checks[1:]))

    def as_dict(self) -> dict[str, object]:
        return {
            "sil_achieved": self.sil_achieved,
            "limited_by": list(self.limited_by),
            "checks": {
                name: {"sil": sil, "assessed": assessed, "note": note}
                for name, sil, assessed, note in self.checks
            },
            "hft": dict(self.hft),
            "response_seconds": self.response_seconds,
            "spurious_trip_rate": self.spurious_trip_rate,
        }


def assess_sil(study: Study, sil: int) -> Assessment:
    """All the checks, given the SIL that PFDavg or PFH allows."""
    elements = {name: study.elements[name] for name in study.uses}
    shared = max(study.uses.values()) > 1
    hft = {name: fault_tolerance(node, shared) for name, node in study.subsystems.items()}
    response, response_check = _response(study, elements)
    figure = "pfh" if study.demand_mode == "high" else "pfd"
    checks = (
        Check(figure, sil, True, f"The band of the {CHECK_LABELS[figure]}."),
        _architecture(study, elements, min(hft.values())),
        _systematic(elements),
        response_check,
    )
    return Assessment(checks, hft, response, spurious_trip_rate(study))


def safe_failure_fraction(element: Element) -> float:
    """SFF = (λS + λDD)/(λS + λD); 0 for an element without rates."""
    revealed = element.lambda_su + element.lambda_sd + element.lambda_dd
    return round(revealed / (revealed + element.lambda_du), 12) if revealed else 0.0


def fault_tolerance(node: Node, shared: bool = True) -> int:
    """How many element failures a node always survives: N − M for a plain vote."""
    if isinstance(node, str):
        return 0
    if shared and len(set(names := names_in(node))) < len(names):
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        shape = shape_of(node.without_common_cause(), numbers)
        return structure_of((shape,)).diagram.fewest_failures() - 1
    weakest = sorted([fault_tolerance(member, False) for member in node.of])[: node.fails_at]
    return sum(weakest) + len(weakest) - 1


def _architecture(study: Study, elements: dict[str, Element], hft: int) -> Check:
    route = study.architecture_route
    if route in ("2H", "61511"):
        return _by_fault_tolerance(study, elements, hft)
    missing = [name for name, element in elements.items() if element.hardware_type is None]
    if len(missing) == len(elements):
        lacking = "hardware type (route 1H)" if route else "route or hardware type"
        return Check("architecture", None, False, f"No {lacking} is given.")
    sil, why = _by_route_1h(study, elements)
    note = f"Route 1H: {why}"
    if missing:
        note += f" No hardware type for {listed(missing)}."
    return Check("architecture", sil, not missing, note)


def _by_route_1h(study: Study, elements: Mapping[str, Element]) -> tuple[int, str]:
    """The least SIL that route 1H allows any of these elements, with the reason."""
    allowed = []
    for block in (block for node in study.subsystems.values() for block in in_series(node)):
        tolerance = fault_tolerance(block)
        for name in names_in(block):
            if name in elements and (hardware := elements[name].hardware_type):
                sff = safe_failure_fraction(elements[name])
                sil = ROUTE_1H[hardware][bisect_right(SFF_BANDS, sff)][min(tolerance, 2)]
                allowed.append((sil, name, hardware, math.floor(sff * 1000 + 1e-9) / 10, tolerance))
    sil, name, hardware, percent, tolerance = min(allowed)
    return sil, f"{name} is type {hardware} with SFF {percent:g} % at HFT {tolerance}."


def _by_fault_tolerance(study: Study, elements: dict[str, Element], hft: int) -> Check:
    """Route 2H and IEC 61511.

    Route 2H is closed to a type B element that lacks diagnostics, so route 1H judges that element.
    While such an element has no hardware type, the check is not assessed.
    """
    is_2h = study.architecture_route == "2H"
    sil = ROUTE_2H[study.demand_mode][min(hft, 2)]
    note = f"{'Route 2H' if is_2h else 'IEC 61511'}, by fault tolerance: the lowest HFT is {hft}."
    lacking = {name: element for name, element in elements.items() if element.lacks_diagnostics}
    if type_b := {name: e for name, e in lacking.items() if e.hardware_type == "B"}:
        note += f" Type B with under 60 % diagnostic coverage: {listed(list(type_b))}."
        if is_2h:
            allowed, why = _by_route_1h(study, type_b)
            sil = min(sil, allowed)
            note += f" Route 2H does not allow that, so route 1H applies: {why}"
    if is_2h and (untyped := [name for name, e in lacking.items() if e.hardware_type is None]):
        note += (
            f" No hardware type for {listed(untyped)}: type B would need 60 % diagnostic coverage."
        )
        return Check("architecture", sil, False, note)
    return Check("architecture", sil, True, note)


def _systematic(elements: dict[str, Element]) -> Check:
    known = [(e.systematic_capability, n) for n, e in elements.items() if e.systematic_capability]
    if not known:
        return Check("systematic_capability", None, False, "No systematic capability is given.")
    sil, name = min(known)
    note = f"The lowest is SC {sil}, of {name}."
    if missing := [name for name, e in elements.items() if e.systematic_capability is None]:
        note += f" None is given for {listed(missing)}."
    return Check("systematic_capability", sil, not missing, note)


def _response(study: Study, elements: dict[str, Element]) -> tuple[float | None, Check]:
    """Times add along a series. Channels of a vote act side by side, and the slowest counts."""
    missing = [name for name, element in elements.items() if element.response_seconds is None]
    if len(missing) == len(elements):
        return None, Check("response_time", None, False, "No response time is given.")

    def seconds(node: Node) -> float:
        if isinstance(node, str):
            return elements[node].response_seconds or 0.0
        return (sum if node.needs is None else max)(map(seconds, node.of))

    total = round(float(sum(map(seconds, study.subsystems.values()))), 9)
    allowed = study.max_response_seconds
    note = f"{'At least ' if missing else ''}{total:g} s"
    note += ", with no requirement given." if allowed is None else f" of {allowed:g} s allowed."
    if missing:
        note += f" None is given for {listed(missing)}."
    if allowed is not None and total > allowed:
        check = Check("response_time", 0, True, note)
    elif allowed is None or missing:
        check = Check("response_time", None, False, note)
    else:
        check = Check("response_time", 4, True, note)
    return None if missing else total, check


def spurious_trip_rate(study: Study) -> float | None:
    """Trips per hour from λSU; None without such rates, or without a C for a vote."""
    if not any(study.elements[name].lambda_su for name in study.uses):
        return None
    rate = sum(_trips(study, node)[0] for node in study.subsystems.values())
    return rate if math.isfinite(rate) else None


def _trips(study: Study, node: Node) -> tuple[float, float]:
    """A node's trip rate and the share of time that it stands tripped.

    Any member trips a series or a 1ooN. MooN needs M at once: by common cause, with the C of
    (N − M + 1)ooN, or by one more while M − 1 are under repair.
    """
    if isinstance(node, str):
        element = study.elements[node]
        return element.lambda_su, capped(element.lambda_su * element.mttr_hours)
    rates, shares = map(list, zip(*(_trips(study, member) for member in node.of), strict=True))
    needs, count = node.needs or 1, len(node.of)
    if needs == 1:
        return sum(rates), capped(sum(shares))
    if count > limits.CHANNELS:
        return math.nan, 0.0
    factor = node.beta and node.beta * PDS_FACTORS.get((count - needs + 1, count), math.nan)
    independent = sum(
        rate * sum_of_products(shares[:index] + shares[index + 1 :], needs - 1)
        for index, rate in enumerate(rates)
    )
    return (
        factor * geometric_mean(rates) + independent,
        capped(factor * geometric_mean(shares) + sum_of_products(shares, needs)),
    )
