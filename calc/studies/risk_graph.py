"""The risk graph and the safety layer matrix: a SIL by looking up.

In the graph, C is the consequence, F how often the area is occupied, P whether the hazard can be
avoided, and W the demand rate.
"""

from collections.abc import Sequence

from calc.engine.errors import StudyError, check_choice, check_whole

# In rising order. "a": no SIL is needed. "b": one SIF is not enough.
OUTCOMES = ("none", "a", "1", "2", "3", "4", "b")
CONSEQUENCES, OCCUPANCIES, AVOIDANCES = ("CA", "CB", "CC", "CD"), ("FA", "FB"), ("PA", "PB")
DEMAND_RATES = ("W3", "W2", "W1")

# Six rows, each with its outcome at W3, W2 and W1. The usual calibration is the example graph of
# IEC 61508-5 and IEC 61511-3; not verified against the standard.
Calibration = Sequence[Sequence[str]]
USUAL_CALIBRATION: Calibration = [
    [OUTCOMES[max(row - lower, 0)] for lower in range(3)] for row in range(1, 7)
]

SEVERITIES, LIKELIHOODS = ("minor", "serious", "extensive"), ("low", "medium", "high")
# By layers in place, the SIF included; then by severity; then by likelihood. 0 is no SIL.
# The example safety layer matrix of IEC 61511-3; not verified against the standard.
MATRIX = {
    3: ((0, 0, 0), (0, 0, 0), (0, 1, 1)),
    2: ((0, 0, 1), (0, 1, 2), (1, 2, 3)),
    1: ((0, 1, 2), (1, 2, 3), (3, 3, 3)),
}


def graph_row(consequence: str, occupancy: str, avoidance: str) -> int:
    """CA is row 1. CB, CC and CD start at rows 2, 3 and 4; FB and PB each add one."""
    check_choice("consequence", consequence, CONSEQUENCES)
    check_choice("occupancy", occupancy, OCCUPANCIES)
    check_choice("avoidance", avoidance, AVOIDANCES)
    if consequence == "CA":
        return 1
    return CONSEQUENCES.index(consequence) + 1 + (occupancy == "FB") + (avoidance == "PB")


def graph_outcome(row: int, demand_rate: str, calibration: Calibration = USUAL_CALIBRATION) -> str:
    check_whole("row", row, 1, 6)
    check_choice("demand_rate", demand_rate, DEMAND_RATES)
    return calibration[row - 1][DEMAND_RATES.index(demand_rate)]


def check_calibration(calibration: Calibration) -> None:
    """Refuse a calibration in which a greater risk asks for less."""
    if [len(row) for row in calibration] != [3] * 6:
        raise StudyError("rows", "must be six rows of three outcomes")
    for index, row in enumerate(calibration):
        for column, outcome in enumerate(row):
            place = f"rows.{index}.{DEMAND_RATES[column].lower()}"
            check_choice(place, outcome, OUTCOMES)
            rank = OUTCOMES.index(outcome)
            if index and rank < OUTCOMES.index(calibration[index - 1][column]):
                raise StudyError(place, "asks for less than the row above, whose risk is lower")
            if column and rank > OUTCOMES.index(row[column - 1]):
                raise StudyError(place, "asks for more than the higher demand rate beside it")


def matrix_sil(layers: int, severity: str, likelihood: str) -> tuple[int, bool]:
    """The SIL, and whether one SIF of that SIL is enough."""
    check_whole("layers", layers, 1, 3)
    check_choice("severity", severity, SEVERITIES)
    check_choice("likelihood", likelihood, LIKELIHOODS)
    sil = MATRIX[layers][SEVERITIES.index(severity)][LIKELIHOODS.index(likelihood)]
    return sil, (layers, severity, likelihood) != (1, "extensive", "high")
