"""A SIF's `groups` in the OpenAPI schema. `structure.clean_groups` does the checking."""

from collections.abc import Mapping

from calc.engine.voting import VOTING_PATTERN
from sisapp.core.schema import Described
from sisapp.register.structure import MAX_DEPTH, MAX_TAGS, SUBSYSTEMS


def _factor(most: float, description: str) -> dict[str, object]:
    number = {"type": "number", "minimum": 0, "maximum": most, "nullable": True}
    return number | {"description": description}


def _object(properties: Mapping[str, object], *required: str) -> dict[str, object]:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


_MEMBER = {
    "oneOf": [
        {"type": "string", "description": "A tag."},
        {"$ref": "#/components/schemas/NestedVote"},
    ]
}
_VOTE = {
    "voting": {
        "type": "string",
        "pattern": VOTING_PATTERN,
        "example": "2oo3",
        "description": "MooN: M of the N channels must work.",
    },
    "beta": _factor(1, "Null: the largest β of its tags' types."),
    "beta_d": _factor(1, "The same for detected failures."),
    "c_factor": _factor(100, "Replaces the PDS factor C. Needed past six channels."),
    "channels": {
        "type": "array",
        "minItems": 1,
        "description": "N channels. The members of one channel are in series.",
        "items": {"type": "array", "minItems": 1, "items": _MEMBER},
    },
}
_SUBSYSTEM = {"subsystem": {"type": "string", "enum": list(SUBSYSTEMS)}}

GROUPS = Described(
    {"type": "array", "items": {"$ref": "#/components/schemas/VotedGroup"}},
    {
        "VotedGroup": _object(_SUBSYSTEM | _VOTE, "subsystem", "voting", "channels"),
        "NestedVote": _object(_VOTE, "voting", "channels"),
    },
    required=False,
    help_text=f"The voted groups, which are in series: at most {MAX_TAGS} tags, and votes nested "
    f"{MAX_DEPTH} deep. The list is replaced as a whole.",
)
