"""Layer of protection analysis and its event tree. Frequencies are per year."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod

from calc.engine.errors import StudyError, check_choice, check_number, shown
from calc.engine.sil import sil_of
from calc.studies.decimals import round_down, typed

CONSEQUENCES = ("safety", "environment", "asset")
# The tolerable frequency a year by severity rating, for a facility that has no table of its own.
# Only a start: what is tolerable is each company's decision, and no standard sets it.
STARTING_TOLERABLE = {2: 1e-1, 3: 1e-2, 4: 1e-3, 5: 1e-4, 6: 1e-5, 7: 1e-6}


@dataclass(frozen=True)
class Cause:
    name: str
    per_year: float


@dataclass(frozen=True)
class Layer:
    """A layer before the SIF spares it demands. One after it may guard one consequence only.

    `causes` names the causes that it acts on; none named means all.
    """

    name: str
    pfd: float
    after_sif: bool = False
    guards: str = "all"
    causes: Sequence[str] = ()

    def passes(self, cause: Cause) -> Fraction:
        """The share of this cause's events that get through."""
        return typed(self.pfd) if not self.causes or cause.name in self.causes else Fraction(1)


@dataclass(frozen=True)
class Need:
    """`required_pfd` is 1 where the other layers are enough."""

    consequence: str
    event_per_year: float
    tolerable_per_year: float
    required_pfd: float


@dataclass(frozen=True)
class Lopa:
    """`pfd_target` is the strictest required PFD, rounded down. `sil` is the band it lies in."""

    needs: tuple[Need, ...]
    governing: str
    required_pfd: float
    pfd_target: float
    sil: int
    demands_per_year: float


@dataclass(frozen=True)
class Outcome:
    """`works` has an entry for each layer, None where the layer no longer matters."""

    works: tuple[bool | None, ...]
    harms: tuple[str, ...]
    per_year: float


def analyse(
    causes: Sequence[Cause], layers: Sequence[Layer], tolerable: Mapping[str, float]
) -> Lopa:
    """Event frequency = Σ cause frequency · Π layer PFD. Required PFD = tolerable / event."""
    _check(causes, layers, tolerable)
    needs, required = [], {}
    for consequence, limit in tolerable.items():
        guarding = [layer for layer in layers if layer.guards in ("all", consequence)]
        event = _frequency(causes, guarding)
        required[consequence] = min(typed(limit) / event, Fraction(1))
        needs.append(Need(consequence, float(event), limit, float(required[consequence])))
    governing = min(required, key=required.__getitem__)
    target = round_down(required[governing])
    demands = _frequency(causes, [layer for layer in layers if not layer.after_sif])
    return Lopa(
        tuple(needs), governing, float(required[governing]), target, sil_of(target), float(demands)
    )


def together(scenarios: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The PFD target and demands a year of one SIF, from those of each scenario that it guards.

    The strictest target rules, and the demands add up.
    """
    targets, demands = zip(*scenarios, strict=True)
    return min(targets), float(sum(map(typed, demands)))


def _frequency(causes: Iterable[Cause], layers: Sequence[Layer]) -> Fraction:
    passed = (typed(c.per_year) * prod(layer.passes(c) for layer in layers) for c in causes)
    return sum(passed, Fraction(0))


def _check(
    causes: Sequence[Cause], layers: Sequence[Layer], tolerable: Mapping[str, float]
) -> None:
    if not causes:
        raise StudyError("causes", "give at least one cause")
    if not tolerable:
        raise StudyError("tolerable_safety", "give at least one severity or tolerable frequency")
    for consequence, limit in tolerable.items():
        check_choice("tolerable", consequence, CONSEQUENCES)
        check_number(f"tolerable_{consequence}", limit, 1e-12, 1e6)
    for index, cause in enumerate(causes):
        check_number(f"causes.{index}.per_year", cause.per_year, 1e-12, 1e6)
    for index, layer in enumerate(layers):
        check_number(f"layers.{index}.pfd", layer.pfd, 1e-6, 1)
        check_choice(f"layers.{index}.guards", layer.guards, ("all", *CONSEQUENCES))
        if layer.guards != "all" and not layer.after_sif:
            reason = "a layer that protects against only one consequence must act after the SIF"
            raise StudyError(f"layers.{index}.guards", reason)
        if unknown := set(layer.causes) - {cause.name for cause in causes}:
            reason = f"there is no cause named {shown(min(unknown))}"
            raise StudyError(f"layers.{index}.causes", reason)


def in_sequence(layers: Sequence[Layer], sif_pfd: float) -> list[Layer]:
    """The layers in the order in which they act, with the SIF among them if one is needed."""
    sif = [Layer("The SIF", sif_pfd)] if sif_pfd < 1 else []
    return sorted([*layers, *sif], key=lambda layer: layer.after_sif)


def event_tree(
    causes: Sequence[Cause], layers: Sequence[Layer], consequences: Iterable[str]
) -> list[Outcome]:
    """Every way through the layers. The frequencies add up to those of the causes."""

    def walk(
        flows: list[Fraction], works: tuple[bool | None, ...], harms: tuple[str, ...]
    ) -> Iterator[Outcome]:
        if not any(flows):
            return
        if len(works) == len(layers):
            yield Outcome(works, harms, float(sum(flows)))
            return
        layer = layers[len(works)]
        left = tuple(harm for harm in harms if layer.guards not in ("all", harm))
        if left == harms:
            yield from walk(flows, (*works, None), harms)
            return
        passed = [flow * layer.passes(cause) for flow, cause in zip(flows, causes, strict=True)]
        yield from walk([a - b for a, b in zip(flows, passed, strict=True)], (*works, True), left)
        yield from walk(passed, (*works, False), harms)

    return list(walk([typed(cause.per_year) for cause in causes], (), tuple(consequences)))
