"""Where a SIF's PFD (or PFH) comes from: by subsystem, voted group and element."""

from dataclasses import dataclass

from calc.engine.sil import share_of

from .calculator import Calculator, Scenario
from .groups import Group, single, tags_in
from .plant import Sif


@dataclass(frozen=True)
class Budget:
    name: str
    """A subsystem's name, a group's voting, or a tag."""
    value: float
    share_of_limit: float | None
    share_of_total: float
    parts: tuple["Budget", ...] = ()

    @property
    def dominant(self) -> bool:
        """It takes over half the limit."""
        return (self.share_of_limit or 0) > 0.5


def budgets(calculator: Calculator, sif: Sif, scenario: Scenario) -> list[Budget]:
    """The subsystems, each with its groups, each with its elements; none for a SIF in error.

    A group is split between its elements in proportion to their own figures. With ``exact`` each
    subsystem and group is calculated alone, so parts that share a tag add up to over the total.
    """
    whole = calculator.evaluate(sif, scenario)
    if whole.error:
        return []

    def value_of(groups: list[Group]) -> float:
        return calculator.evaluate(sif.with_groups(groups, whole.method), scenario).value or 0.0

    def budget(name: str, value: float, parts: tuple[Budget, ...] = ()) -> Budget:
        of_limit = share_of(value, whole.limit) if whole.limit else None
        return Budget(name, value, of_limit, value / whole.value if whole.value else 0.0, parts)

    def of_group(group: Group) -> Budget:
        value = value_of([group])
        own = {name: value_of([single(name)]) for name in tags_in(group)}
        total = sum(own.values()) or 1.0
        elements = tuple(budget(name, value * alone / total) for name, alone in own.items())
        return budget(str(group.voting), value, elements)

    subsystems: dict[str, list[Group]] = {}
    for group in sif.groups:
        subsystems.setdefault(group.subsystem, []).append(group)
    return [
        budget(name, value_of(groups), tuple(map(of_group, groups)))
        for name, groups in subsystems.items()
    ]
