"""The one model of a safety function that every method reads. Rates are per hour."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeAlias

from calc.engine import limits
from calc.engine.errors import (
    StudyError,
    check_choice,
    check_name,
    check_number,
    check_whole,
    shown,
)
from calc.engine.voting import Voting

DEMAND_MODES = ("low", "high")
ROUTES = ("1H", "2H", "61511")
# For a partial test whose coverage is not given. sisapp's choice: the middle of the 60 to 70 % that
# is commonly claimed for a valve's partial stroke test. Using it gives a warning.
USUAL_PARTIAL_COVERAGE = 0.65
# The least diagnostic coverage of a type B element under route 2H: IEC 61508-2, 7.4.4.3.4.
TYPE_B_COVERAGE = 0.6

_RATE = (0.0, limits.RATE)
_DURATION = (0.0, limits.HOURS)
_INTERVAL = (limits.SHORTEST_HOURS, limits.HOURS)
_SHARE = (0.0, 1.0)
ELEMENT_RANGES = {
    "lambda_du": _RATE,
    "test_hours": _INTERVAL,
    "lambda_dd": _RATE,
    "lambda_su": _RATE,
    "lambda_sd": _RATE,
    "mrt_hours": _DURATION,
    "mttr_hours": _DURATION,
    "test_coverage": _SHARE,
    "partial_test_hours": _INTERVAL,
    "partial_test_coverage": _SHARE,
    "first_test_hours": _DURATION,
    "test_duration_hours": _DURATION,
    "p_tif": _SHARE,
    "weibull_shape": (0.5, 10.0),
    "response_seconds": (0.0, 1e6),
}
_REQUIRED = object()


@dataclass(frozen=True)
class Element:
    """One physical device, its failure rates and how it is tested."""

    lambda_du: float
    test_hours: float
    lambda_dd: float = 0.0
    lambda_su: float = 0.0
    lambda_sd: float = 0.0
    mrt_hours: float = 0.0
    mttr_hours: float = 0.0
    test_coverage: float = 1.0
    partial_test_hours: float | None = None
    partial_test_coverage: float | None = None
    first_test_hours: float | None = None
    tests_at_hours: tuple[float, ...] = ()
    test_duration_hours: float = 0.0
    p_tif: float = 0.0
    weibull_shape: float = 1.0
    hardware_type: str | None = None
    systematic_capability: int | None = None
    response_seconds: float | None = None

    def __post_init__(self) -> None:
        values = self.__dict__
        for name, default, least, most in _ELEMENT_CHECKS:
            if name in values and values[name] is not default:
                check_number(name, values[name], least, most)
        if self.hardware_type is not None:
            check_choice("hardware_type", self.hardware_type, ("A", "B"))
        if self.systematic_capability is not None:
            check_whole("systematic_capability", self.systematic_capability, 1, 4)
        if self.test_duration_hours >= self.test_hours:
            raise StudyError("test_duration_hours", "must be shorter than test_hours")
        if self.partial_test_hours is not None or self.partial_test_coverage is not None:
            self._check_partial_test()
        if self.tests_at_hours != ():
            self._check_test_dates()

    def _check_partial_test(self) -> None:
        if self.partial_test_hours is None:
            raise StudyError("partial_test_hours", "is needed with partial_test_coverage")
        if self.partial_test_hours > self.test_hours:
            raise StudyError("partial_test_hours", "must not be longer than test_hours")
        if self.partial_coverage > self.test_coverage:
            raise StudyError(
                "partial_test_coverage",
                f"{self.partial_coverage:g} is above test_coverage",
            )

    def _check_test_dates(self) -> None:
        dates = self.tests_at_hours
        if not isinstance(dates, list | tuple) or len(dates) > limits.TEST_INSTANTS:
            raise StudyError(
                "tests_at_hours", f"must be a list of at most {limits.TEST_INSTANTS:,} hours"
            )
        for index, hours in enumerate(dates):
            check_number(f"tests_at_hours[{index}]", hours, *_DURATION)
        if any(later <= earlier for earlier, later in pairwise(dates)):
            raise StudyError("tests_at_hours", "must be in rising order, with none repeated")
        if dates and self.first_test_hours is not None:
            raise StudyError("first_test_hours", "cannot be given with tests_at_hours")
        object.__setattr__(self, "tests_at_hours", tuple(dates))

    @property
    def partial_coverage(self) -> float:
        """The share of λDU that partial tests reveal: 0 without them."""
        if self.partial_test_hours is None:
            return 0.0
        if self.partial_test_coverage is None:
            return USUAL_PARTIAL_COVERAGE
        return self.partial_test_coverage

    @property
    def lacks_diagnostics(self) -> bool:
        """Whether its diagnostic coverage, λDD/(λDD + λDU), is under what type B needs."""
        dangerous = self.lambda_dd + self.lambda_du
        return bool(dangerous) and round(self.lambda_dd / dangerous, 12) < TYPE_B_COVERAGE

    def effective_hours(self, mission_hours: float | None) -> float:
        """τe = cp·τp + (cf − cp)·τ + (1 − cf)·L: the interval of an equally good perfect test.

        cp and τp are the partial test's coverage and interval, cf and τ are the full test's, and
        L is the mission time, for which the failures that no test reveals stay hidden.
        """
        partial = self.partial_coverage
        return (
            partial * (self.partial_test_hours or 0.0)
            + (self.test_coverage - partial) * self.test_hours
            + (1 - self.test_coverage) * (mission_hours or 0.0)
        )


_ELEMENT_CHECKS = [
    (name, getattr(Element, name, _REQUIRED), *bounds) for name, bounds in ELEMENT_RANGES.items()
]


@dataclass(frozen=True)
class Vote:
    """Works while `needs` of its members work. Without `needs` all are needed: a series."""

    of: tuple["Node", ...]
    needs: int | None = None
    beta: float = 0.0
    beta_d: float = 0.0
    c_factor: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.of, list | tuple) or not self.of:
            raise StudyError("of", "must be a list of at least one element name or vote")
        object.__setattr__(self, "of", tuple(self.of))
        if self.needs is not None:
            check_whole("needs", self.needs, 1, len(self.of))
        check_number("beta", self.beta, *_SHARE)
        check_number("beta_d", self.beta_d, *_SHARE)
        if self.c_factor is not None:
            check_number("c_factor", self.c_factor, 0.0, 100.0)
        if len(self.of) > limits.CHANNELS and self.redundant:
            raise StudyError("of", f"a redundant vote has at most {limits.CHANNELS} channels")

    @property
    def fails_at(self) -> int:
        """k = N − M + 1: how many failed channels fail the vote."""
        return 1 if self.needs is None else len(self.of) - self.needs + 1

    @property
    def redundant(self) -> bool:
        return self.needs is not None and self.needs < len(self.of)

    @property
    def voting(self) -> str:
        return str(Voting(self.needs or len(self.of), len(self.of)))

    def without_common_cause(self) -> "Vote":
        members = (m if isinstance(m, str) else m.without_common_cause() for m in self.of)
        return Vote(tuple(members), self.needs)


Node: TypeAlias = str | Vote


@dataclass(frozen=True)
class Study:
    """A function: subsystems in series. A name used twice is one physical element."""

    elements: Mapping[str, Element]
    subsystems: Mapping[str, Node]
    mission_hours: float | None = None
    demand_mode: str = "low"
    architecture_route: str | None = None
    max_response_seconds: float | None = None
    annex_d: bool = False
    one_repair_crew: bool = False
    # Worked out once: how often each element is mentioned, and every vote by its place.
    uses: Mapping[str, int] = field(init=False, repr=False, compare=False)
    votes: Mapping[str, Vote] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self._check_settings()
        for part in ("elements", "subsystems"):
            members = getattr(self, part)
            if not isinstance(members, dict | Mapping) or not 0 < len(members) <= limits.ELEMENTS:
                raise StudyError(part, f"must hold 1 to {limits.ELEMENTS} entries, each by name")
            object.__setattr__(self, part, dict(members))
        for name, element in self.elements.items():
            self._check_element(name, element)
        uses: dict[str, int] = {}
        votes: dict[str, Vote] = {}
        size = 0
        for name, node in self.subsystems.items():
            check_name("subsystems", name)
            size = self._walk(node, f"subsystems.{name}", 0, size, uses, votes)
        object.__setattr__(self, "uses", uses)
        object.__setattr__(self, "votes", votes)

    def _check_settings(self) -> None:
        if self.mission_hours is not None:
            check_number("mission_hours", self.mission_hours, *_INTERVAL)
        check_choice("demand_mode", self.demand_mode, DEMAND_MODES)
        if self.architecture_route is not None:
            check_choice("architecture_route", self.architecture_route, ROUTES)
        if self.max_response_seconds is not None:
            check_number("max_response_seconds", self.max_response_seconds, 0.0, 1e6)
        for switch in ("annex_d", "one_repair_crew"):
            if type(getattr(self, switch)) is not bool:
                raise StudyError(switch, "must be true or false")

    def _check_element(self, name: str, element: Element) -> None:
        check_name("elements", name)
        if not isinstance(element, Element):
            raise StudyError(f"elements.{name}", f"must be an Element, not {shown(element)}")
        if self.mission_hours is not None:
            return
        if element.test_coverage < 1:
            raise StudyError(
                f"elements.{name}.test_coverage",
                "below 1 needs mission_hours, since what no test reveals builds up until then",
            )
        if element.tests_at_hours:
            raise StudyError(f"elements.{name}.tests_at_hours", "needs mission_hours")

    def _walk(
        self,
        node: Node,
        place: str,
        depth: int,
        size: int,
        uses: dict[str, int],
        votes: dict[str, Vote],
    ) -> int:
        if size >= limits.NODES:
            raise StudyError("subsystems", f"hold at most {limits.NODES} votes and members")
        size += 1
        if isinstance(node, str):
            if node not in self.elements:
                raise StudyError(place, f"there is no element named {shown(node)}")
            uses[node] = uses.get(node, 0) + 1
            return size
        if not isinstance(node, Vote):
            raise StudyError(place, f"must be an element's name or a vote, not {shown(node)}")
        if depth >= limits.NESTING:
            raise StudyError(place, f"votes nest at most {limits.NESTING} deep")
        if place in votes:
            raise StudyError(place, "is also the place of another vote: rename the subsystem")
        votes[place] = node
        for index, member in enumerate(node.of):
            size = self._walk(member, f"{place}.of[{index}]", depth + 1, size, uses, votes)
        return size


def names_in(node: Node) -> list[str]:
    """Every mention of an element under a node, in order."""
    if isinstance(node, str):
        return [node]
    return [name for member in node.of for name in names_in(member)]


def in_series(node: Node) -> list[Node]:
    """The elements and redundant votes that stand in series under a node."""
    if isinstance(node, str) or node.redundant:
        return [node]
    return [block for member in node.of for block in in_series(member)]
