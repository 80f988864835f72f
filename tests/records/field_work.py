"""A valve's procedure and a photo, for the tests of work in the field."""

from base64 import b64decode

from sisapp.records.resources import PROCEDURES

VALVE = {
    "reference": "TP-1",
    "title": "Valve test",
    "type": "Shutdown valve",
    "coverage": 1,
    "steps": [
        {"instruction": "Look at it."},
        {"instruction": "Time the stroke.", "response_time": True},
        {"instruction": "Read the air supply.", "unit": "bar", "low": 4, "high": 7},
    ],
}
# One pixel.
PHOTO = b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)


def procedure(desk, **values):
    return PROCEDURES.save_one(**desk.by("engineer"), row=VALVE | values)


def readings(*values):
    """One for each step from the first: as found, or as found and as left."""
    pairs = (value if isinstance(value, tuple) else (value, None) for value in values)
    return [{"step": n, "as_found": a, "as_left": b} for n, (a, b) in enumerate(pairs, 1)]


def followed(desk, *values, **more):
    return desk.test(**{"result": None, "procedure": "TP-1", "readings": readings(*values)} | more)
