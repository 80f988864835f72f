"""The words and colours of a SIF's states, for every page, report, workbook and command."""

from typing import NamedTuple, Protocol

from calc import followup
from sisapp.core import formats


class State(NamedTuple):
    tone: str
    """A badge's: good, warn, bad, info or muted."""
    words: str
    brief: str
    """For a narrow column."""

    @property
    def badge(self) -> tuple[str, str]:
        return self.tone, self.words


_LOOKS = {
    "error": State("bad", "Cannot be calculated", "Error"),
    "missed": State("bad", "Misses its target", "Missed"),
    "limited": State("bad", "Limited by its design", "Limited"),
    "incomplete": State("warn", "Tags not installed", "Incomplete"),
    "impaired": State("bad", "Cannot act now", "Impaired"),
    "unverified": State("warn", "Unverified", "Unverified"),
    "no_target": State("muted", "No target", "No target"),
    "met": State("good", "Meets its target", "Met"),
}
STATES = {code: _LOOKS[code] for code in followup.STATES}
"""By code, worst first."""
ON_PAPER, DISPUTED = "on_paper", "disputed"
STANDINGS = {code: state for code, state in STATES.items() if code != "met"} | {
    ON_PAPER: State("info", "Met on paper", "On paper"),
    DISPUTED: State("warn", "Met, but disputed", "Disputed"),
    "met": STATES["met"],
}
"""The states as they are shown and counted: a met SIF on paper, or disputed, stands apart."""
STATE_CHOICES = [(code, state.words) for code, state in STATES.items()]
CHECKS = {
    "pfd": "PFD",
    "pfh": "PFH",
    "architecture": "Fault tolerance",
    "systematic_capability": "Systematic capability",
    "response_time": "Response time",
}
"""The checks that each allow a SIL, by their names in `calc`."""


class Judged(Protocol):
    """A SIF's status in any of its forms."""

    @property
    def state(self) -> str: ...

    @property
    def evidence(self) -> str: ...


def standing(state: str, evidence: str, disputed: bool = False) -> str:
    """A key of STANDINGS."""
    if state != "met":
        return state
    return ON_PAPER if evidence == "assumed" else DISPUTED if disputed else state


def standing_of(sif: Judged) -> str:
    # An issued follow-up report lists its disputed SIFs apart, so its entries lack the field.
    return standing(sif.state, sif.evidence, getattr(sif, "disputed", False))


def look_of(sif: Judged) -> State:
    return STANDINGS[standing_of(sif)]


def chance_shown(sif: Judged, chance: float | None) -> float | None:
    """The chance that a SIF's figure is under its limit, where that figure decides its state.

    It covers only the uncertainty of the rates. Beside a SIF that cannot act, is in doubt, is
    disputed or fails another check, it would read as a promise.
    """
    disputed = sif.state == "met" and getattr(sif, "disputed", False)
    return chance if sif.state in ("met", "missed") and not disputed else None


def chance_in_words(chance: float | None) -> str:
    """It comes from a limited number of draws, so it is never 0 % or 100 %."""
    return formats.percent(None if chance is None else min(max(chance, 0.001), 0.999))


def rank_of(sif: Judged) -> int:
    """0 is worst."""
    return list(STANDINGS).index(standing_of(sif))
