"""Whatever the bytes, the reader ends in rows or in a refusal. Any other exception fails."""

import io
import random
import re
import zipfile
from datetime import date, time, timedelta

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core import units
from sisapp.core.errors import Refused
from sisapp.exchange.reading.base import Column, Options, Sheet, Unreadable
from sisapp.exchange.reading.values import parser
from sisapp.exchange.services.importing import import_file
from tests.exchange.files import FORMATS, archive, read
from tests.exchange.test_read_looks import COLUMNS, WORKBOOKS

SPLINTERS = [b'"', b"'", b"\n", b"\r", b"\0", b",", b";", b"\t", b"|", b"\xff", b"<", b"<![", b"&#"]
SPLINTERS += [b"9" * 12, b"<td colspan=999>", b"<tr>", b"=", b"---", b"\xc2\xb2", b"charset=hex"]
SHAPES = ["text", "id", "reference", "date", "number", "fraction", "sil"]
SHAPES += ["voting", "yes_no", "choice"]


def damage(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        new = chance.choice(
            [chance.choice(SPLINTERS), chance.randbytes(2), b"", data[at - 30 : at]]
        )
        data[at : at + chance.choice([0, 1, len(new), 20])] = new
    return bytes(data)


def damage_inside(data, chance):
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    name = chance.choice([name for name in parts if name.endswith(("sheet1.xml", "content.xml"))])
    return archive({**parts, name: damage(parts[name], chance)})


@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_gives_rows_or_a_clear_refusal(name):
    chance = random.Random(name)
    for turn in range(6 if name in ("xlsx", "xls", "ods") else 80):
        spoil = damage_inside if name in ("xlsx", "ods") and turn % 4 else damage
        try:
            messages = [fault.message for fault in read(spoil(FORMATS[name], chance)).faults]
        except Unreadable as refusal:
            messages = [str(refusal)]
        assert all(message[0].isupper() and message.endswith(".") for message in messages)


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(
    st.lists(
        st.text("0123456789.,/-:+eE %oT²٣'hyM^x", min_size=1, max_size=22)
        | st.text(min_size=1)
        | st.floats()
        | st.sampled_from([date.min, date.max, time(1), timedelta(1)]),
        min_size=1,
        max_size=4,
    )
)
def test_any_cell_gives_a_value_or_a_reason(cells):
    measured = [Column(name, "number") for name in ("lambda_du", "test_months")]
    for column in [*(Column("x", shape) for shape in SHAPES), *measured]:
        parse = parser(
            column,
            cells,
            Options(),
            heading=f"{column.name} (%)" if column.name == "x" else column.name,
            sheet=Sheet(list, separator=";"),
        )
        for cell in cells:
            try:
                parse(cell)
                reason = "None."
            except ValueError as error:
                reason = str(error)
            assert reason[0].isupper()
            assert reason.endswith(".")


@pytest.mark.parametrize("write", WORKBOOKS)
def test_damaged_formats_give_rows_or_a_clear_refusal(write):
    chance, data = random.Random(write.__name__), write()
    for _ in range(80 if isinstance(data, str) else 3):
        spoil = damage_inside if data[:2] == b"PK" else damage
        try:
            table = read(spoil(data.encode() if isinstance(data, str) else data, chance), COLUMNS)
            messages = [fault.message for fault in table.faults] + table.warnings
        except Unreadable as refusal:
            messages = [str(refusal)]
        assert all(message[0].isupper() and message.endswith(".") for message in messages)


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([*"()[]/^-_ ,10⁶eEx%", "per ", "h", "years", "FIT", "99"])).map(
        "".join
    )
)
def test_any_heading_has_a_unit_that_converts_or_none(heading):
    unit = units.unit_in(heading)
    assert units.is_unit(unit) == bool(unit)


STACKED = b"""Rates
Device;Design PFD;Test interval (years);Type;DC
Level switch;0,001;1;A;
Instruments
Tag;Instrument type;Installed;Status
L-1;Level switch;01.05.2019;Operating
V-1;Shutdown valve;01.05.2019;
V-2;Shutdown valve;01.05.2019;
SIFs
SIF;Description;Sensors;Final elements;FE voting;RRF;Interval
;;;;;;(years)
S-1;Overfill;L-1;V-1, V-2;1oo2;50;2
Log
Work order;Date;Tag;Event;Result;Status
W1;12.05.2021;V-1;Proof test;Fail - repaired;
W1;12.05.2021;V-2;Leak test;OK;
;13.06.2022;L-1;Failure;Spurious trip;
W3;13.06.2023;L-1;Failure;FTF;DLFL
"""


def test_a_damaged_workbook_is_refused_or_has_every_filled_row_accounted_for(facility):
    chance, refusals = random.Random(0), []
    for turn in range(30):
        data = damage(STACKED, chance) if turn else STACKED
        try:
            with transaction.atomic():
                summary = import_file(
                    facility=facility, actor=COMMAND_LINE, resource=None, data=data, name="x"
                )
                transaction.set_rollback(True)
        except Refused as refusal:
            refusals.append(str(refusal))
            continue
        if not turn:  # 18 filled rows: 5 of headings, 4 titles, 1 cancelled and 8 imported.
            assert (summary.added, len(summary.left_out), summary.cancelled) == (8, 5, 1)
        unread = re.findall(r"\((\d+) rows?\)", " ".join(summary.warnings))
        tables = sum(" holds " in note for note in summary.notes)
        filled = sum(bool(line.strip(b"; \0\t")) for line in data.splitlines())
        accounted = summary.rows - summary.cancelled + len(summary.left_out) + sum(map(int, unread))
        # What is left over is a row of headings for each table, and one of units.
        assert b'"' in data or filled - accounted in (tables, tables + 1), data
    assert 3 < len(refusals) < 27
    assert all(refusal.endswith(".") for refusal in refusals)
