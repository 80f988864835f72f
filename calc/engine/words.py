"""The words that pages and reports use for the engine's methods, inputs and places.

A refusal names JSON keys, which is right for whoever wrote the JSON. `in_words` is for the rest.
Warnings are always in words, since they are stored with a status and printed in reports.
"""

import re

from calc.engine.errors import StudyError

METHOD_WORDS = {
    "pds": "the PDS method",
    "iec61508": "the IEC 61508-6 method",
    "exact": "the exact method",
    "markov": "the Markov method",
    "simulation": "simulation",
}
INPUT_WORDS = {
    "lambda_du": "λDU",
    "lambda_dd": "λDD",
    "lambda_su": "λSU",
    "lambda_sd": "λSD",
    "test_hours": "the test interval",
    "test_coverage": "the full test coverage",
    "partial_test_hours": "the partial test interval",
    "partial_test_coverage": "the partial test coverage",
    "first_test_hours": "the time of the first test",
    "tests_at_hours": "the list of test times",
    "test_duration_hours": "the test duration",
    "mrt_hours": "the repair time after a test",
    "mttr_hours": "the repair time after an alarm",
    "weibull_shape": "the Weibull shape",
    "mission_hours": "the mission time",
    "response_seconds": "the response time",
    "beta": "β",
    "beta_d": "βD",
    "c_factor": "the factor C",
    "samples": "the number of histories",
}
# Only keys with an underscore are looked for in a sentence: the others are ordinary words too.
_KEY = re.compile(rf"(?<![\w'“])({'|'.join(key for key in INPUT_WORDS if '_' in key)})\b")


def figure_in_words(value: float) -> str:
    """Three digits, written as pages write them: 1.20e-3."""
    return f"{value:.2e}".replace("e-0", "e-")


def reason_in_words(error: StudyError) -> str:
    """For a form, which shows the reason beside the box at fault."""
    return _sentence(_KEY.sub(lambda key: INPUT_WORDS[key[0]], error.reason))


def in_words(error: StudyError) -> str:
    """A refusal as a sentence, such as "XV-1, the test duration: Must be shorter than …"."""
    place = re.sub(r"^(elements|subsystems)(\.|$)", "", error.place)
    place = re.sub(r"\.of\[(\d+)\]", lambda member: f", part {int(member[1]) + 1}", place)
    owner, _, key = place.rpartition(".")
    if key in INPUT_WORDS:
        place = f"{owner}, {INPUT_WORDS[key]}" if owner else _capital(INPUT_WORDS[key])
    reason = reason_in_words(error)
    return f"{place}: {reason}" if place else reason


def _sentence(text: str) -> str:
    return _capital(text).rstrip(".") + "."


def _capital(text: str) -> str:
    """A capital λ or β would be another symbol."""
    return text[0].upper() + text[1:] if text[0].isascii() else text
