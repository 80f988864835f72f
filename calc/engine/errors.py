"""Refusals, each naming its place in the study and its cause."""

import reprlib
from numbers import Real


class StudyError(ValueError):
    """The input is wrong. `place` is a path such as `elements.PT-1.lambda_du`."""

    def __init__(self, place: str, reason: str) -> None:
        super().__init__(place, reason)
        self.place = place
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}" if self.place else self.reason

    def within(self, outer: str) -> "StudyError":
        """The same refusal, seen from the object that holds this one."""
        return type(self)(".".join(part for part in (outer, self.place) if part), self.reason)


class Unsupported(StudyError):
    """The study is valid, but this method cannot express it. The reason names one that can."""


def shown(value: object) -> str:
    """A value as a message quotes it: short, however long the input was."""
    if isinstance(value, int) and abs(value) > 1e30:
        return "a number of over 30 digits"
    return reprlib.repr(value)


def check_number(place: str, value: object, least: float, most: float) -> None:
    """Refuse anything but a number in the range; NaN, text and booleans are not numbers."""
    kind = type(value)
    if kind is not float and kind is not int and (kind is bool or not isinstance(value, Real)):
        raise StudyError(place, f"must be a number, not {shown(value)}")
    if not least <= value <= most:  # type: ignore[operator]
        raise StudyError(place, f"must be from {least:g} to {most:g}, not {shown(value)}")


def check_whole(place: str, value: object, least: int, most: int) -> None:
    if type(value) is not int or not least <= value <= most:
        raise StudyError(
            place, f"must be a whole number from {least} to {most}, not {shown(value)}"
        )


def check_choice(place: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise StudyError(place, f"must be one of {', '.join(choices)}, not {shown(value)}")


def check_name(place: str, name: object) -> None:
    if not isinstance(name, str) or not 0 < len(name) <= 200 or not name.isprintable():
        raise StudyError(place, f"a name is 1 to 200 printable characters, not {shown(name)}")
