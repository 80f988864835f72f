"""How a SIF's state and the checks behind it are worded."""

from django.utils.safestring import SafeString

from calc.followup import STATES
from sisapp.core.templatetags.ui import badge

_TONES = {"met": "good", "incomplete": "warn", "no_target": "muted"}
CHECKS = {
    "pfd": "PFD",
    "pfh": "PFH",
    "architecture": "Fault tolerance",
    "systematic_capability": "Systematic capability",
    "response_time": "Response time",
}


def tone_and_word(state: str) -> tuple[str, str]:
    return _TONES.get(state, "bad"), STATES[state]


def state_badge(state: str) -> SafeString:
    return badge(*tone_and_word(state))
