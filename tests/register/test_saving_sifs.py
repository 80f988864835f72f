import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.errors import Refused
from sisapp.register.resources import SIFS, TAGS

A, B, C = "27-PST-0001", "27-PST-0010", "27-PST-0011"


def save(plant, group=(), **changes):
    group = {"subsystem": "sensor", "voting": "1oo2", "channels": [[A], [B]], **dict(group)}
    row = {"sif": "SIF-900", "name": "Trial", "sil_target": 2, "groups": [group], **changes}
    return SIFS.save_one(facility=plant, actor=COMMAND_LINE, row=row)


def test_a_tag_can_serve_several_sifs(plant):
    save(plant)
    assert [str(sif) for sif in TAGS.get(plant, A).sifs.all()] == ["SIF-029", "SIF-900"]


def test_a_sifs_tags_follow_its_groups_into_nested_votes(plant):
    save(plant)
    nested = {"voting": "1oo2", "channels": [[B.lower()], [C]]}
    sif = save(plant, {"voting": "1oo1", "channels": [[nested]]})
    assert [str(tag) for tag in sif.tags.all()] == [B, C]
    assert sif.groups[0]["channels"][0][0]["channels"] == [[B], [C]]


@pytest.mark.parametrize(
    ("group", "words"),
    [
        ({"voting": "2oo3"}, "needs 3 channels, and it has 2"),
        ({"voting": "3oo2"}, "M from 1 to N"),
        ({"channels": [[A], ["nothing"]]}, "channel 2: unknown tag 'nothing'"),
        ({"channels": [[A], []]}, "channel 2: it needs"),
        ({"channels": [[A], [A]]}, "adds no redundancy"),
        ({"channels": [[A, A], [B]]}, "stands twice"),
        ({"beta": 6}, "beta must be a number from 0 to 1"),
        ({"beta": float("nan")}, "beta must be a number"),
        ({"subsystem": "other"}, "sensor, logic or final"),
        ({"bta": 0.1}, "unknown field 'bta'"),
    ],
)
def test_a_malformed_group_is_refused_by_place(plant, group, words):
    with pytest.raises(Refused, match=f"groups: Group 1.*{words}"):
        save(plant, group)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"pfd_target": 0.02}, "pfd_target"),
        ({"sil_target": 5}, "sil_target"),
        ({"pfh_target": 1e-7}, "pfh_target"),
        ({"demands_per_year": 2}, "demand_mode"),
    ],
)
def test_requirements_that_contradict_each_other_are_refused(plant, change, field):
    with pytest.raises(Refused, match=f"^{field}:"):
        save(plant, **change)
