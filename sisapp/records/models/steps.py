"""One step of a test procedure.

It is apart from the models because mypy never finishes this named tuple beside an abstract model.
"""

from typing import NamedTuple

from sisapp.core import formats


class Step(NamedTuple):
    """A check, or a measurement that passes from `low` to `high`, both included."""

    instruction: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    response_time: bool = False  # The value is the tag's response time, so its limit holds too.

    @property
    def is_measurement(self) -> bool:
        return self.response_time or self.low is not None or self.high is not None

    @property
    def limits(self) -> str:
        low, high = formats.plain(self.low), formats.plain(self.high)
        if self.low is None:
            return "" if self.high is None else f"at most {high} {self.unit}".strip()
        text = f"at least {low}" if self.high is None else f"from {low} to {high}"
        return f"{text} {self.unit}".strip()

    def within(self, response_limit: float | None) -> "Step":
        """The step for a tag with this response time limit. The tighter limit holds."""
        if not self.response_time or response_limit is None:
            return self
        own = response_limit if self.high is None else self.high
        return self._replace(high=min(own, response_limit))

    def passes(self, value: float | str) -> bool:
        if isinstance(value, str):
            return value == "pass"
        too_low = self.low is not None and value < self.low
        return not (too_low or (self.high is not None and value > self.high))
