import pytest

from sisapp.exchange.reading import groups
from tests.exchange.files import read

HEADING = "subsystem,group,voting,beta,channel,tag,subgroup\n"
NONE = {"beta": None, "beta_d": None, "c_factor": None}
NESTED = [
    {"subsystem": "sensor", "voting": "1oo1", **NONE, "channels": [["PT"]]},
    {
        "subsystem": "final",
        "voting": "1oo2",
        **NONE,
        "beta": 0.05,
        "channels": [[{"voting": "1oo2", **NONE, "channels": [["S1"], ["S2"]]}, "V1"], ["V2"]],
    },
]


def parse(rows):
    table = read(HEADING + rows.replace(" ", "\n"), groups.COLUMNS)
    return groups.from_rows(table, list(zip(table.places, table.rows, strict=True))), table.faults


def test_a_subgroup_nests_a_vote_in_a_channel():
    rows = (
        "sensor,1,1oo1,,1,PT, final,1,1oo2,5%,1,,pilots final,1,1oo2,,1,V1, final,1,,,2,V2, "
        "final,pilots,1oo2,,a,S1, final,pilots,1oo2,,b,S2,"
    )
    assert parse(rows) == (NESTED, [])


def test_written_rows_read_back_as_the_same_groups():
    names = HEADING.strip().split(",")
    rows = [",".join(str(row[name] or "") for name in names) for row in groups.to_rows(NESTED)]
    assert parse(" ".join(rows)) == (NESTED, [])


def test_without_channels_each_row_of_a_vote_is_one():
    assert parse("sensor,,1oo2,,,A, sensor,,1oo2,,,B,")[0][0]["channels"] == [["A"], ["B"]]


@pytest.mark.parametrize(
    ("rows", "row", "column"),
    [
        ("sensor,1,2oo3,,1,A, sensor,1,2oo3,,2,B,", 2, "voting"),
        ("sensor,1,1oo2,,1,A, sensor,1,2oo2,,2,B,", 3, "voting"),
        ("sensor,1,1oo2,0.1,1,A, sensor,1,1oo2,0.05,2,B,", 3, "beta"),
        ("sensor,1,1oo2,,1,A, sensor,1,1oo2,,,B,", 3, "channel"),
        ("sensor,1,1oo1,,1,A, sensor,1,1oo1,,1,A,", 3, "tag"),
        ("sensor,1,1oo1,,1,,", 2, "tag"),
        (",1,1oo1,,1,A,", 2, "subsystem"),
        ("sensor,1,1oo1,,1,,9", 2, "subgroup"),
        ("sensor,1,1oo1,,1,,1", 2, "group"),
    ],
)
def test_a_structure_that_does_not_add_up_names_the_row_and_column(rows, row, column):
    assert [(fault.place.row, fault.column) for fault in parse(rows)[1]] == [(row, column)]
