from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.bulk import FEW
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from sisapp.register.resources import TAGS

ROW = {
    "tag": "27-XSV-0001",
    "date": "2025-03-01",
    "failure_mode": "FTC",
    "classification": "DU",
    "awaiting_repair": True,
    "description": "Stod åpen; 100 %s'",
}


def stored(model, *own, **where):
    row = model.objects.values().get(**where)
    return {name: value for name, value in row.items() if name not in ("id", *own)}


def test_many_rows_are_stored_as_django_stores_one(plant):
    def save(references):
        rows = [ROW | {"reference": each} for each in references]
        return FAILURES.save(facility=plant, actor=COMMAND_LINE, rows=rows).entries

    many = save(f"M{number}" for number in range(FEW))
    (one,) = save(["ONE"])
    own = "reference", "folded_key", "updated_at"
    assert stored(FailureReport, *own, pk=many[7].pk) == stored(FailureReport, *own, pk=one.pk)
    assert FailureReport.objects.get(pk=many[7].pk, updated_at=many[7].updated_at).reference == "M7"
    assert FailureReport.objects.filter(date="2025-03-01").count() == FEW + 1
    trail = [
        stored(AuditEntry, "key", "at", "hash", key=key, before__isnull=True)
        for key in ("M7", "ONE")
    ]
    assert trail[0] == trail[1] | {"after": trail[1]["after"] | {"reference": "M7"}}


def test_links_to_over_a_thousand_tags_can_be_prefetched(facility):
    tag = {"type": "Shutdown valve", "installed": "2020-01-01", "test_months": 12}
    names = [f"XV-{number}" for number in range(1100)]
    TAGS.save(facility=facility, actor=COMMAND_LINE, rows=[tag | {"tag": name} for name in names])
    rows = [ROW | {"reference": name, "tag": name} for name in names]
    FAILURES.save(facility=facility, actor=COMMAND_LINE, rows=rows)
    assert {str(report.tag) for report in FAILURES.all(facility)} == set(names)
