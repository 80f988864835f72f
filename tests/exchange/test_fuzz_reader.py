"""Whatever the bytes, the reader ends in rows or in a refusal. Any other exception fails."""

import io
import random
import zipfile
from datetime import date, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sisapp.exchange.reading.base import Column, Options, Sheet, Unreadable
from sisapp.exchange.reading.values import parser
from tests.exchange.files import FORMATS, archive, read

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
    for turn in range(12 if name in ("xlsx", "xls", "ods") else 250):
        spoil = damage_inside if name in ("xlsx", "ods") and turn % 4 else damage
        try:
            messages = [fault.message for fault in read(spoil(FORMATS[name], chance)).faults]
        except Unreadable as refusal:
            messages = [str(refusal)]
        assert all(message[0].isupper() and message.endswith(".") for message in messages)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.lists(
        st.text("0123456789.,/-:+eE %oT²٣'", min_size=1, max_size=22)
        | st.text(min_size=1)
        | st.floats()
        | st.sampled_from([date.min, date.max, time(1), timedelta(1)]),
        min_size=1,
        max_size=4,
    )
)
def test_any_cell_gives_a_value_or_a_reason(cells):
    for shape in SHAPES:
        parse = parser(
            Column("x", shape), cells, Options(), heading="%", sheet=Sheet(list, separator=";")
        )
        for cell in cells:
            try:
                parse(cell)
                reason = "None."
            except ValueError as error:
                reason = str(error)
            assert reason[0].isupper()
            assert reason.endswith(".")
