from calc import StudyError
from calc.engine import limits
from calc.engine.analysis import Curve
from calc.engine.chain import Chain, solve_chain
from calc.followup.plant import YEAR_HOURS
from calc.studies.decimals import typed
from sisapp.core.api import Strict
from sisapp.core.formats import scientific
from sisapp.followup.dashboards.figures import curve_over_bands
from sisapp.register.models import Facility
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import Number, name, rows, switch
from sisapp.studies.saved.technique import Technique


class ChainState(Strict):
    name = name("State")
    down = switch("The function is down")


class ChainTransition(Strict):
    from_state = name("From")
    to_state = name("To")
    rate = Number("Rate (per hour)", 0, limits.CHAIN_RATE)


class ChainRepair(Strict):
    from_state = name("From")
    to_state = name("To")
    chance = Number("Chance", 0, 1)


class ChainInputs(Strict):
    test_hours = Number(
        "Test interval (h)",
        1e-3,
        1e9,
        default=None,
        help_text="Leave it empty for a function without tests.",
    )
    states = rows(
        "States",
        ChainState,
        least=2,
        most=limits.CHAIN_STATES,
        help_text="The chain starts in the first state.",
    )
    transitions = rows("Transitions", ChainTransition, least=1, most=500)
    linking = rows(
        "What a test does",
        ChainRepair,
        most=500,
        help_text="The chance that a test moves one state to another. Otherwise the state stays.",
    )


def _table(inputs: Values, part: str, column: str) -> dict[str, dict[str, float]]:
    states = {state["name"] for state in inputs["states"]}
    table: dict[str, dict[str, float]] = {}
    for index, row in enumerate(inputs[part]):
        for end in ("from_state", "to_state"):
            if row[end] not in states:
                raise StudyError(f"{part}.{index}.{end}", f"there is no state named “{row[end]}”")
        targets = table.setdefault(row["from_state"], {})
        if row["to_state"] in (row["from_state"], *targets):
            reason = "must be another state, and each pair of states may be listed only once"
            raise StudyError(f"{part}.{index}.to_state", reason)
        targets[row["to_state"]] = row[column]
    return table


def _calculate(inputs: Values, facility: Facility) -> Values:
    if not (down := tuple(state["name"] for state in inputs["states"] if state["down"])):
        raise StudyError("states", "mark at least one state as down")
    linking = _table(inputs, "linking", "chance")
    for state, moves in linking.items():
        if (stays := 1 - sum(map(typed, moves.values()))) < 0:
            raise StudyError("linking", f"the chances from “{state}” add up to more than 1")
        moves[state] = float(stays)
    states = tuple(state["name"] for state in inputs["states"])
    rates = _table(inputs, "transitions", "rate")
    result = solve_chain(Chain(states, rates, down, inputs["test_hours"], linking))
    return result.as_dict() | {"summary": f"PFDavg {scientific(result.pfd_avg)}"}


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    if "before_test" not in result:  # Release 1.0.0 stored no figures around a test.
        result = _calculate(inputs, facility)
    before, after = result["before_test"] or {}, result["after_test"] or {}
    curve, mean = result["curve"], result["pfd_avg"]
    return {
        "states": [
            (state, *(chances.get(state["name"]) for chances in (result["states"], before, after)))
            for state in inputs["states"]
        ],
        "between_hours": (between := result["mean_hours_between_failures"]),
        "between_years": between and between / YEAR_HOURS,
        "curve": curve and mean and curve_over_bands(Curve(**curve), mean),
    }


_EXAMPLE = {
    "test_hours": 8760,
    "states": [
        {"name": "ok"},
        {"name": "degraded"},
        {"name": "failed", "down": True},
        {"name": "worn out", "down": True},
    ],
    "transitions": [
        {"from_state": "ok", "to_state": "degraded", "rate": 2e-5},
        {"from_state": "ok", "to_state": "failed", "rate": 2e-6},
        {"from_state": "degraded", "to_state": "failed", "rate": 2e-6},
        {"from_state": "degraded", "to_state": "worn out", "rate": 5e-5},
    ],
    "linking": [
        {"from_state": state, "to_state": "ok", "chance": 1}
        for state in ("degraded", "failed", "worn out")
    ],
}

CHAIN = Technique(
    "chain",
    "Markov chain",
    "Model degradation or imperfect repair with your own states and rates.",
    ChainInputs,
    _calculate,
    _show,
    examples=lambda: [("degrading", "A valve that degrades (invented)", _EXAMPLE)],
)
