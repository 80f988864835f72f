"""A resource gets import and export from its declaration alone."""

import pytest
from django.db import models

from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.exporting import export_file, template_file
from sisapp.register.resources import RESOURCES, Resource
from sisapp.register.resources.files import FileRules
from sisapp.studies.models import SavedStudy
from sisapp.studies.saved.services import STUDIES

FILE = "reference,title,kind,step,limit\nC-1,Valve,lopa,Close it,10\nC-1,,,Open it,\n"


class ChecklistFiles(FileRules):
    list_column = "inputs"
    list_fields = {
        "step": models.CharField("step", max_length=100),
        "limit": models.FloatField("limit", null=True, blank=True),
    }


class Checklists(Resource):
    """Borrows a model that has a JSON column."""

    model, filters, files = SavedStudy, STUDIES.filters, ChecklistFiles()
    singular, plural = "checklist", "checklists"
    columns = ("reference", "title", "kind", "inputs")


@pytest.fixture
def checklists(monkeypatch):
    monkeypatch.setitem(RESOURCES, STUDIES.name, STUDIES)  # So that it is put back.
    return Checklists()


def test_files_are_listed_so_that_their_links_resolve():
    names = list(file_resources())
    assert names.index("types") < names.index("tags") < names.index("sifs")
    assert names.index("sifs") < names.index("failures") < names.index("tests")
    assert STUDIES.name not in names


def test_a_new_resource_with_a_list_inside_goes_in_and_out_of_files(checklists, facility, load):
    assert "1 added" in load(checklists.name, FILE)
    steps = [{"step": "Close it", "limit": 10}, {"step": "Open it", "limit": None}]
    assert checklists.get(facility, "C-1").inputs == steps
    for suffix in ("csv", "xlsx"):
        assert "1 unchanged" in load(checklists.name, export_file(facility, checklists, suffix))
        assert load(checklists.name, template_file(checklists, suffix)).startswith("0 rows")
