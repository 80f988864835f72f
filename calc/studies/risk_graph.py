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
# Two steps that some companies add below the usual ones: no risk to people, and a demand rate
# under 0.01 a year.
NO_RISK_TO_PEOPLE, RAREST_DEMANDS = "C0", "W0"
# Harm to the environment, in the same four steps as CA to CD.
ENVIRONMENTAL = ("EA", "EB", "EC", "ED")

# Six rows, each with its outcome at W3, W2, W1 and perhaps W0.
# The usual calibration is the example graph of IEC 61508-5 and IEC 61511-3; not verified
# against the standard.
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


def environment_row(consequence: str, avoidance: str) -> int:
    """A sisapp extension. The environment is always exposed, so it takes the way through FB."""
    check_choice("environment", consequence, ENVIRONMENTAL)
    return graph_row(CONSEQUENCES[ENVIRONMENTAL.index(consequence)], "FB", avoidance)


def graph_outcome(row: int, demand_rate: str, calibration: Calibration = USUAL_CALIBRATION) -> str:
    """W0 counts as W1 in a calibration that has no outcomes for it."""
    rates = (*DEMAND_RATES, RAREST_DEMANDS)
    check_whole("row", row, 1, 6)
    check_choice("demand_rate", demand_rate, rates)
    return calibration[row - 1][: rates.index(demand_rate) + 1][-1]


def check_calibration(calibration: Calibration) -> None:
    """Refuse a calibration in which a greater risk asks for less."""
    if [len(row) for row in calibration] not in ([3] * 6, [4] * 6):
        raise StudyError("rows", "must be six rows, with an outcome for W0 in all or in none")
    for index, row in enumerate(calibration):
        for column, outcome in enumerate(row):
            place = f"rows.{index}.w{3 - column}"
            check_choice(place, outcome, OUTCOMES)
            rank = OUTCOMES.index(outcome)
            if index and rank < OUTCOMES.index(calibration[index - 1][column]):
                raise StudyError(place, "asks for less than the row above, whose risk is lower")
            if column and rank > OUTCOMES.index(row[column - 1]):
                raise StudyError(place, "asks for more than the higher demand rate beside it")


def matrix_sil(layers: int, severity: str, likelihood: str) -> tuple[int, bool | None]:
    """The SIL, and whether one SIF of that SIL is enough.

    In one cell SIL 3 is not enough. In the four other cells with SIL 3 the answer is None: only a
    further review can tell.
    """
    check_whole("layers", layers, 1, 3)
    check_choice("severity", severity, SEVERITIES)
    check_choice("likelihood", likelihood, LIKELIHOODS)
    sil = MATRIX[layers][SEVERITIES.index(severity)][LIKELIHOODS.index(likelihood)]
    if (layers, severity, likelihood) == (1, "extensive", "high"):
        return sil, False
    return sil, None if sil == 3 else True
