"""What each indicator measures, and how one reading of it is judged."""

from typing import Literal, NamedTuple

from sisapp.core import formats


class Indicator(NamedTuple):
    label: str
    meaning: str
    route: str
    """The page that lists what is counted."""
    share: bool = False
    """A share from 0 to 1, of which more is better. Of the others, less is better."""

    def show(self, value: float | None) -> str:
        return formats.percent(value) if self.share else formats.number(value)


INDICATORS = {
    "sifs_on_target": Indicator(
        "SIFs on target",
        "The share of SIFs that meet their target on the last day. Met on paper does not count.",
        "sifs",
        share=True,
    ),
    "tests_on_time": Indicator(
        "Tests on time",
        "The share of full tests that were done by their due date. A test that is not done counts "
        "as late on its due date, and again after each further interval.",
        "due",
        share=True,
    ),
    "failed_tests": Indicator("Failed tests", "Tests that failed or were too slow.", "tests"),
    "hours_bypassed": Indicator(
        "Hours bypassed", "The hours in bypass, added up over all bypasses.", "bypasses"
    ),
    "slow_repairs": Indicator(
        "Slow repairs",
        "Dangerous failures whose repair took longer than the repair time of their equipment "
        "type. A repair by the next day never counts. One that is still open counts once it has "
        "passed that time.",
        "failures",
    ),
    "demands": Indicator("Demands", "Real demands on a SIF.", "demands"),
    "spurious_trips": Indicator("Spurious trips", "Trips without a real demand.", "demands"),
    "awaiting_review": Indicator(
        "Awaiting review", "Failure reports that waited for review on the last day.", "review"
    ),
    "overdue_actions": Indicator(
        "Overdue actions", "Actions that were open past their due date on the last day.", "actions"
    ),
}
Direction = Literal["better", "same", "worse"]


class Reading(NamedTuple):
    """An indicator in one period. A value of None means that no records show it."""

    indicator: Indicator
    value: float | None
    target: float | None = None
    before: float | None = None
    """Its value in the period before."""

    @property
    def text(self) -> str:
        """A value that misses its target is never rounded to that target."""
        show = self.indicator.show
        if self.value is not None and self.met is False and show(self.value) == show(self.target):
            return f"{'<' if self.indicator.share else '>'}\xa0{show(self.target)}"
        return show(self.value)

    @property
    def before_text(self) -> str:
        return self.indicator.show(self.before)

    @property
    def target_text(self) -> str:
        side = "at least" if self.indicator.share else "at most"
        return "" if self.target is None else f"{side} {self.indicator.show(self.target)}"

    @property
    def met(self) -> bool | None:
        """None without a target. Without records, a target is not met."""
        if self.target is None:
            return None
        if self.value is None:
            return False
        return self.value >= self.target if self.indicator.share else self.value <= self.target

    @property
    def direction(self) -> Direction | None:
        if self.value is None or self.before is None:
            return None
        if self.indicator.show(self.value) == self.before_text:
            return "same"
        return "better" if (self.value > self.before) == self.indicator.share else "worse"
