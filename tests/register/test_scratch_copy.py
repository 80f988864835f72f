from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from sisapp.register.models import Facility
from sisapp.register.scratch import scratch_copy


def report(reference):
    row = {"reference": reference, "tag": "27-XSV-0001", "date": "2025-01-01"}
    FAILURES.save_one(facility=Facility.objects.get(), actor=COMMAND_LINE, row=row)


def references():
    new = FailureReport.objects.filter(date="2025-01-01")
    return sorted(new.values_list("reference", flat=True))


def test_a_scratch_copy_has_the_facilitys_data_and_leaves_nothing_behind(plant):
    trail = AuditEntry.objects.count()
    with scratch_copy(plant):
        report("tried")
        assert (FailureReport.objects.count(), references()) == (9, ["tried"])
    assert (references(), AuditEntry.objects.count()) == ([], trail)


@pytest.mark.django_db(transaction=True)
def test_another_writer_does_not_wait_for_a_scratch_copy_even_with_the_same_key(plant):
    def technician():
        try:
            report("same")
            report("real")
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool, scratch_copy(plant):
        report("same")
        report("tried")
        pool.submit(technician).result(timeout=30)
        assert references() == ["same", "tried"]
    assert references() == ["real", "same"]
