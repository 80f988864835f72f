"""Short example procedures for an engineer to adapt.

Their limits only show what to fill in, and come from no standard or manual. They give no coverage,
since that depends on the make and on the steps that a facility keeps.
"""

from typing import NamedTuple

from sisapp.records.models import Step

EXAMPLE = (
    "This is an example from sisapp. Adapt its steps and limits to the SRS and to the maker's "
    "safety manual before you use it."
)
_UNTOUCHED = "Do not clean, adjust or operate it before the test, or a failure stays unseen."
_RESTORE = Step("Put it back in service and remove every bypass. The control room shows no fault.")


class Starter(NamedTuple):
    title: str
    kind: str
    before: str
    steps: list[Step]

    def row(self) -> dict[str, object]:
        return {
            "title": self.title,
            "kind": self.kind,
            "description": f"{EXAMPLE}\n{self.before}",
            "steps": [step._asdict() for step in self.steps],
        }


STARTERS = {
    "transmitter": Starter(
        "Transmitter proof test",
        "full",
        f"Get a permit, and bypass the trip. {_UNTOUCHED}",
        [
            Step("Check that the connection to the process is open and clear."),
            Step("Apply the bottom of the range. Read the output.", "mA", 3.8, 4.2),
            Step("Apply the top of the range. Read the output.", "mA", 19.8, 20.2),
            Step(
                "Move slowly past the set point. How far from it does the logic trip?",
                "% of span",
                -2.0,
                2.0,
            ),
            _RESTORE,
        ],
    ),
    "switch": Starter(
        "Process switch proof test",
        "full",
        f"Get a permit, and bypass the trip. {_UNTOUCHED}",
        [
            Step("Check that the connection to the process is open and clear."),
            Step(
                "Move slowly past the set point. How far from it does the switch change?",
                "% of set point",
                -5.0,
                5.0,
            ),
            Step("Check that the logic saw the trip."),
            _RESTORE,
        ],
    ),
    "valve": Starter(
        "Shutdown valve proof test",
        "full",
        f"Agree the stop with the control room. {_UNTOUCHED}",
        [
            Step("Check that nothing on the valve, actuator or tubing can hinder the stroke."),
            Step("Trip the valve from the logic, and time the stroke.", "s", response_time=True),
            Step("Check at the valve that it is fully closed."),
            Step("Check that it holds as tight as the SRS requires."),
            _RESTORE,
        ],
    ),
    "partial-stroke": Starter(
        "Partial stroke test",
        "partial",
        f"Tell the control room that the valve will move. {_UNTOUCHED}",
        [
            Step("Start the stroke. How long does the valve take to begin moving?", "s", None, 5.0),
            Step("How far did the valve travel?", "% of stroke", 10.0, 25.0),
            Step("Check that it is back in its normal position, and out of test mode."),
        ],
    ),
    "gas-detector": Starter(
        "Gas detector proof test",
        "full",
        f"Bypass the detector's actions, and bring test gas of 50 % LEL. {_UNTOUCHED}",
        [
            Step("Check that nothing covers the detector or keeps the air from it."),
            Step("Read it in clean air.", "% LEL", -3.0, 3.0),
            Step("Apply the test gas, and read it when it is steady.", "% LEL", 45.0, 60.0),
            Step("Check that the control room got the alarm."),
            _RESTORE,
        ],
    ),
}
