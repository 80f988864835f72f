"""Invented procedures, readings and attachments. They change no test's result."""

import struct
import zlib

from django.core.files.base import ContentFile

from sisapp.demo.site import ENGINEER, TECHNICIAN, Site
from sisapp.records.models import ProofTest
from sisapp.records.resources import PROCEDURES, TESTS
from sisapp.records.services.attachments import attach
from sisapp.records.services.readings import Value
from sisapp.records.services.starters import STARTERS
from sisapp.register.resources import Row

# Reference, example, type and coverage. The tags assume 1, so the gas detectors' falls short.
WRITTEN = [
    ("TP-01", "valve", "Shutdown valve", 1.0),
    ("TP-02", "partial-stroke", "Shutdown valve", 0.65),
    ("TP-03", "transmitter", "Pressure transmitter", 1.0),
    ("TP-04", "gas-detector", "IR point gas detector", 0.9),
]


def add(site: Site) -> None:
    procedures = [
        {**STARTERS[example].row(), "reference": reference, "type": name, "coverage": coverage}
        for reference, example, name, coverage in WRITTEN
    ]
    site.save(PROCEDURES, ENGINEER, *procedures)
    tests = ProofTest.objects.filter(facility=site.facility, kind="full").order_by("date", "id")
    slow = tests.filter(tag__type__type="Shutdown valve", failure__failure_mode__code="DOP")[0]
    limit = slow.tag.response_limit or 0
    rows = []
    for test in tests.filter(tag=slow.tag):
        if test == slow:
            rows.append(_followed(test, "TP-01", "pass", (1.5 * limit, 0.6 * limit), *["pass"] * 3))
        elif test.response_seconds:
            rows.append(_followed(test, "TP-01", "pass", test.response_seconds, *["pass"] * 3))
    spare = tests.filter(tag__type__type="IR point gas detector", tag__sifs=None, failed=False)
    for number, test in enumerate(spare.filter(tag=spare[0].tag)):
        drifting = round(52 - 0.4 * number, 1)
        rows.append(_followed(test, "TP-04", "pass", 0.5, drifting, "pass", "pass"))
    site.save(TESTS, TECHNICIAN, *rows)
    note = f"An invented certificate for stopwatch SW-4, checked in {slow.date.year}.\n".encode()
    files = [ContentFile(_drawing(), "invented-valve.png"), ContentFile(note, "stopwatch.txt")]
    attach(actor=TECHNICIAN, owner=slow, files=files)


def _followed(test: ProofTest, procedure: str, *values: Value | tuple[float, float]) -> Row:
    pairs = (value if isinstance(value, tuple) else (value, None) for value in values)
    return {
        "reference": test.reference,
        "procedure": procedure,
        "tester": TECHNICIAN.name,
        "instruments": "Stopwatch SW-4" if procedure == "TP-01" else "Test gas, bottle 17",
        "readings": [
            {"step": number, "as_found": as_found, "as_left": as_left}
            for number, (as_found, as_left) in enumerate(pairs, 1)
        ],
    }


def _drawing() -> bytes:
    """A valve's symbol as a grey PNG, in place of a photo."""
    side, middle = 240, 120

    def shade(x: int, y: int) -> int:
        body = abs(y - 160) * 2 <= abs(x - middle) <= 80
        stem = abs(x - middle) < 3 and 80 < y <= 160
        actuator = (x - middle) ** 2 + (y - 85) ** 2 < 45**2 and y <= 85
        return 70 if body or stem or actuator else 230

    def chunk(name: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        )

    lines = b"".join(bytes([0, *(shade(x, y) for x in range(side))]) for y in range(side))
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0))
    return (
        b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(lines)) + chunk(b"IEND", b"")
    )
