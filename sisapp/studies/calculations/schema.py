"""The OpenAPI description of a calculation. `calc` does the checking, and supplies the ranges."""

from calc import METHODS
from calc.engine import limits
from calc.engine.analysis import MissionInterval
from calc.engine.model import DEMAND_MODES, ELEMENT_RANGES, ROUTES
from sisapp.studies.calculations.services import METHOD_CHOICES

Schema = dict[str, object]

ELEMENT_NUMBERS = {
    "lambda_du": "Dangerous undetected failures per hour.",
    "test_hours": "Interval between full tests.",
    "lambda_dd": "Dangerous detected failures per hour.",
    "lambda_su": "Safe undetected failures per hour, which trip the channel.",
    "lambda_sd": "Safe detected failures per hour.",
    "mrt_hours": "Mean repair time once a test has revealed a failure.",
    "mttr_hours": "Mean time to restore after a detected failure.",
    "test_coverage": "Share of lambda_du that a full test reveals. Below 1 needs mission_hours.",
    "partial_test_hours": "Interval between partial tests, restarting from each full test.",
    "partial_test_coverage": "Share of lambda_du that a partial test reveals. Default 0.65.",
    "first_test_hours": "Time of the first full test, to stagger tests.",
    "test_duration_hours": "Time out of service for each full test.",
    "p_tif": "Probability of a test-independent failure.",
    "weibull_shape": "Wear, with a mean life of 1/lambda_du. Only for simulation.",
    "response_seconds": "Response time.",
}


def _of(json_type: str, description: str = "", **more: object) -> Schema:
    return {"type": json_type, **({"description": description} if description else {}), **more}


def _number(description: str, least: float = 0.0, most: float = 1.0) -> Schema:
    return _of("number", description, minimum=least, maximum=most)


def _object(title: str, required: list[str], **properties: Schema) -> Schema:
    return _of(
        "object", title=title, required=required, properties=properties, additionalProperties=False
    )


def _by_name(member: Schema, description: str = "") -> Schema:
    return _of("object", description, additionalProperties=member)


def _list(member: Schema, description: str = "") -> Schema:
    return _of("array", description, items=member)


def _node(depth: int) -> Schema:
    """An element or a vote, described `depth` votes deep, since this schema has no references."""
    vote = _of("object", "A vote, as above.")
    if depth:
        vote = _object(
            "Vote",
            ["of"],
            of=_list(_node(depth - 1)),
            needs=_of(
                "integer", "M of MooN. Without it, all are needed.", minimum=1, nullable=True
            ),
            beta=_number("Share of lambda_du with a common cause."),
            beta_d=_number("Share of lambda_dd with a common cause."),
            c_factor=_number("Replaces the table's factor C on beta.", most=100) | _NULL,
        )
    return {"oneOf": [_of("string", "An element's name."), vote]}


_NULL: Schema = {"nullable": True}
_TEXT, _NUMBER = _of("string"), _of("number")
_SIL = _of("integer", "0 is no SIL.", minimum=0, maximum=4)
_HOURS = limits.SHORTEST_HOURS, limits.HOURS

ELEMENT = _object(
    "Element",
    ["lambda_du", "test_hours"],
    **{name: _number(ELEMENT_NUMBERS[name], *bounds) for name, bounds in ELEMENT_RANGES.items()},
    tests_at_hours=_list(_NUMBER, "Times of full tests; test_hours applies after the last."),
    hardware_type=_of("string", "For route 1H.", enum=["A", "B"]),
    systematic_capability=_of("integer", minimum=1, maximum=4),
)
STUDY = _object(
    "Study",
    ["elements", "subsystems"],
    elements=_by_name(ELEMENT, "A name used twice below is one physical element."),
    subsystems=_by_name(_node(2), "In series."),
    mission_hours=_number("Start new and average over this time.", *_HOURS) | _NULL,
    demand_mode=_of("string", "High demand is judged by PFH.", enum=list(DEMAND_MODES)),
    architecture_route=_of("string", "For fault tolerance.", enum=list(ROUTES)),
    max_response_seconds=_number("The required response time.", most=1e6),
    annex_d=_of("boolean", "iec61508 multiplies beta by the factor of Annex D."),
    one_repair_crew=_of("boolean", "In simulation, repairs wait for one another."),
)
CHAIN = _object(
    "Markov chain",
    ["states", "rates", "down"],
    states=_list(_TEXT, "The chain starts in the first."),
    rates=_by_name(_by_name(_NUMBER), "Per hour, by state left and state entered."),
    down=_list(_TEXT, "The states in which the function has failed."),
    test_hours=_number("Without it, the result is the steady state.", *_HOURS),
    linking=_by_name(_by_name(_NUMBER), "The chance that a test moves one state to another."),
)
OPTIONS = {
    "method": _of("string", "Default pds; all gives every method.", enum=list(METHOD_CHOICES)),
    "samples": _of("integer", "Histories to simulate.", minimum=100, maximum=limits.SAMPLES),
    "seed": _of("integer", "For simulation. Default 0.", minimum=0),
    "intervals": _of("boolean", "With exact and mission_hours: list each test interval's PFD."),
}
_LABELS: dict[str, Schema] = {
    "name": _of("string", "Returned with the result."),
    **{key: {"description": "Your own record; unused."} for key in ("note", "pfd_avg", "in_print")},
}
REQUEST = {
    "oneOf": [
        STUDY,
        _object("Study with options", ["study"], study=STUDY, **OPTIONS, **_LABELS),
        CHAIN,
        _object("Named chain", ["chain"], chain=CHAIN, method=OPTIONS["method"], **_LABELS),
    ]
}

_FIGURES: dict[str, Schema] = {
    "name": _TEXT,
    "pfd_avg": _number("Mean probability of failure on demand."),
    "pfh": _of("number", "Dangerous failures per hour."),
    "sil": _SIL | {"description": "The band of PFDavg, or of PFH in high demand. 0 is no SIL."},
    "warnings": _list(_TEXT),
}
_ALWAYS = ["method", "pfd_avg", "pfh", "sil", "warnings"]
RESULT = _object(
    "Result",
    [*_ALWAYS, "subsystems", "sil_achieved", "limited_by", "checks"],
    method=_of("string", enum=list(METHODS)),
    **_FIGURES,
    rrf=_of("number", "1/PFDavg.", nullable=True),
    demand_mode=_of("string", enum=list(DEMAND_MODES)),
    subsystems=_by_name(_object("Subsystem", ["pfd_avg", "pfh"], pfd_avg=_NUMBER, pfh=_NUMBER)),
    sil_achieved=_SIL | {"description": "The least that the checks allow."},
    limited_by=_list(_TEXT, "The checks that allow no more."),
    checks=_by_name(
        _object("Check", ["assessed"], sil=_SIL | _NULL, assessed=_of("boolean"), note=_TEXT),
        "pfd or pfh, architecture, systematic_capability and response_time.",
    ),
    hft=_by_name(_of("integer"), "Hardware fault tolerance by subsystem."),
    response_seconds=_NUMBER | _NULL,
    spurious_trip_rate=_of("number", "Per hour.", nullable=True),
    downtime=_number("pds: unavailability from repair and testing, apart from the PFD."),
    p_tif=_number("pds: test-independent failures, apart from the PFD."),
    pfd_interval=_list(_NUMBER, "simulation: the 95 % confidence interval."),
    pfh_interval=_list(_NUMBER, "simulation: the 95 % confidence interval."),
    intervals=_list(
        _object(
            "Interval",
            list(MissionInterval._fields),
            **dict.fromkeys(MissionInterval._fields, _NUMBER) | {"sil": _SIL},
        ),
        "With the option intervals: the PFD in each test interval of the mission.",
    ),
    samples=_of("integer"),
    seed=_of("integer"),
)
RESPONSE = {
    "oneOf": [
        RESULT,
        _object(
            "Every method",
            ["method", "results", "refusals"],
            name=_TEXT,
            method=_of("string", enum=["all"]),
            results=_list(RESULT),
            refusals=_list(_object("Refusal", ["method", "reason"], method=_TEXT, reason=_TEXT)),
        ),
        _object(
            "Chain result",
            [*_ALWAYS, "states"],
            method=_of("string", enum=["markov"]),
            **_FIGURES,
            states=_by_name(_NUMBER, "The long-run share of time in each state."),
            before_test=_by_name(_NUMBER, "Each state's chance just before a test.") | _NULL,
            after_test=_by_name(_NUMBER, "Each state's chance just after a test.") | _NULL,
            mean_hours_between_failures=_of(
                "number", "test_hours over the chance of being down before a test.", nullable=True
            ),
            curve=_object("Curve", ["hours", "pfd"], hours=_list(_NUMBER), pfd=_list(_NUMBER))
            | _NULL,
        ),
    ]
}
