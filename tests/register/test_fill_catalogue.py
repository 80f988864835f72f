import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.records.resources import FAILURES
from sisapp.register.catalogue import load_catalogue
from sisapp.register.models import EquipmentGroup, FailureMode, GenericType, GroupMode
from sisapp.register.resources import TAGS, TYPES


@pytest.mark.parametrize(
    ("group", "mode", "counted_as"),
    [
        ("Burner flame scanners", "False flame signal", "DU"),
        ("Burner flame scanners", "NOO", "SU"),
        ("Fire detectors", "NOO", "DU"),
        ("Process switches", "FTF", "DU"),
        ("Motor contactors and drives", "STP", "DU"),
        ("Pumps that must start", "STP", "NA"),
        ("Pumps that must start", "FTS", "DU"),
        ("Deluge valves", "FTO", "DU"),
        ("Dampers", "FTC", "DU"),
    ],
)
def test_a_mode_is_classed_by_what_its_group_must_do(facility, group, mode, counted_as):
    def save(resource, **row):
        return resource.save_one(facility=facility, actor=COMMAND_LINE, row=row)

    save(TYPES, type="Own", group=group, lambda_du=1e-6, beta=0.1)
    save(TAGS, tag="A", type="Own", installed="2020-01-01", test_months=12)
    report = save(FAILURES, reference="1", tag="A", date="2021-01-01", failure_mode=mode)
    assert report.counted_as == counted_as
    assert not GenericType.objects.filter(group__number__gt=10).exists()


def test_a_catalogue_in_use_gains_the_new_groups_once_and_keeps_its_own(db):
    GroupMode.objects.filter(group__number__gt=10).delete()
    EquipmentGroup.objects.filter(number__gt=10).delete()
    FailureMode.objects.filter(groups=None).delete()
    EquipmentGroup.objects.create(number=11, name="dampers", safety_function="Shut")
    load_catalogue()
    EquipmentGroup.objects.filter(name="Deluge valves").update(name="Delugeventiler")
    load_catalogue()
    added = EquipmentGroup.objects.filter(number__gt=10)
    assert [group.name for group in added][:2] == ["dampers", "Process switches"]
    assert (len(added), added[0].modes.count()) == (7, 0)
    assert (
        added.get(name="Burner flame scanners").modes.get(mode__code="FFS").severity == "dangerous"
    )
