import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.register.models import Sif
from sisapp.register.resources import SIFS
from sisapp.studies.models import SavedStudy
from sisapp.studies.saved.services import STUDIES
from tests.conftest import flat
from tests.studies.saved_inputs import INPUTS, study

ROOT = "/f/NORTH/studies/"
LOPA = {
    "reference": "L-1",
    "title": "Typed",
    "inputs.tolerable_safety": "1e-5",
    "inputs.causes.0.name": "",
    "inputs.causes.4.name": "<b>Blocked</b>",
    "inputs.causes.4.per_year": "0,1",
    "inputs.layers.0.guards": "all",
}


def save(facility, *rows):
    return STUDIES.save(facility=facility, actor=COMMAND_LINE, rows=rows).entries


@pytest.mark.parametrize("kind", INPUTS)
def test_a_study_sent_back_from_its_form_is_unchanged(two_sifs, client_as, kind):
    [saved], client = save(two_sifs, study(kind)), client_as("engineer")
    address = f"{saved.get_absolute_url()}edit/"
    form = client.get(address).context["form"]
    data = {
        box.name: box.value()
        for box in form
        if box.value() not in (None, False, "") or box.value() == 0
    }
    assert saved.summary in client.post(address, data | {"preview": 1}).text.replace(
        "&nbsp;", "\xa0"
    )
    assert client.post(address, data).status_code == 302
    assert SavedStudy.objects.get().updated_at == saved.updated_at
    assert saved.summary in client_as("viewer").get(saved.get_absolute_url()).text


def test_blank_rows_are_left_out_and_text_stays_text(client_as):
    page = client_as("engineer").post(f"{ROOT}new/lopa/", LOPA, follow=True).text
    assert SavedStudy.objects.get().summary == "SIL 3, PFD below 1.00e-4"
    assert "&lt;b&gt;Blocked" in page
    assert "<b>" not in page


@pytest.mark.parametrize("typed", ["-1", "often", ""])
def test_a_fault_is_shown_at_its_own_box(client_as, typed):
    client, data = client_as("engineer"), LOPA | {"inputs.causes.4.per_year": typed}
    form = client.post(f"{ROOT}new/lopa/", data).context["form"]
    assert list(form.errors) == ["inputs.causes.4.per_year"]
    preview = client.post(f"{ROOT}new/lopa/", data | {"preview": 1})
    assert "Causes, row 2, Frequency" in preview.text
    assert not SavedStudy.objects.exists()


def test_a_new_study_does_not_overwrite_another(client_as, facility):
    save(facility, study("lopa", "L-1"))
    assert "such a study already" in client_as("engineer").post(f"{ROOT}new/lopa/", LOPA).text


def test_a_page_applies_only_what_it_showed(two_sifs, client_as):
    sif = SIFS.save_one(facility=two_sifs, actor=COMMAND_LINE, row={"sif": "F1", "sil_target": 3})
    client = client_as("engineer")
    [old] = save(two_sifs, study("lopa", sif=str(sif)))
    assert "asks for less" in client.get(old.get_absolute_url()).text
    [new] = save(two_sifs, study("lopa", sif=str(sif), tolerable_safety=2e-6))
    address = new.get_absolute_url()
    assert "has changed since" in client.post(address, {"seen": old.version}, follow=True).text
    assert client_as("viewer").post(address, {"seen": new.version}).status_code == 403
    assert (
        "has its target from this study"
        in client.post(address, {"seen": new.version}, follow=True).text
    )
    sif.refresh_from_db()
    assert f'from <a href="{address}">' in flat(client.get(sif.get_absolute_url()))


def test_the_index_makes_no_more_queries_for_more_studies(two_sifs, client_as):
    client, counts = client_as("viewer"), []
    for sifs in (Sif.objects.all()[:1], Sif.objects.all()):
        save(two_sifs, *(study("lopa", f"L-{sif.pk}", str(sif)) for sif in sifs))
        with CaptureQueriesContext(connection) as queries:
            assert "2.77e-2" in client.get(ROOT).text
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.browser
def test_an_engineer_builds_a_lopa_and_sets_a_target(page_as, two_sifs):
    sif, page = Sif.objects.first(), page_as("engineer")
    page.goto(ROOT)
    page.get_by_role("link", name="LOPA", exact=True).click()
    page.get_by_label("Tolerable for safety").fill("1e-5")
    page.get_by_label("Causes, row 1, Cause").fill("Blocked outlet")
    page.get_by_label("Causes, row 1, Frequency").fill("0.02")
    expect(page.locator("#verdict")).to_have_text("SIL 3, PFD below 5.00e-4")
    for row, pfd in ((1, "0.1"), (2, "0.5")):
        page.get_by_label(f"Other layers, row {row}, Layer").fill(f"Layer {row}")
        page.get_by_label(f"Other layers, row {row}, PFD").fill(pfd)
        page.get_by_label("Add a row to Other layers").click()
        expect(page.get_by_label(f"Other layers, row {row + 1}, Layer")).to_be_focused()
    expect(page.locator("#verdict")).to_have_text("SIL 1, PFD below 1.00e-2")
    page.get_by_label("Remove row 2 of Other layers").click()
    expect(page.locator("#verdict")).to_have_text("SIL 2, PFD below 5.00e-3")
    expect(page.get_by_role("region", name="Event tree")).to_contain_text("Layer 1")
    assert not SavedStudy.objects.exists()

    for label, text in (("Reference", "L-1"), ("Title", "Separator")):
        page.get_by_label(label).fill(text)
    page.locator("#id_sif").fill(str(sif))
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Set the target").click()
    expect(page.get_by_text("has its target from this study")).to_be_visible()
    sif.refresh_from_db()
    assert (sif.sil_target, sif.pfd_target) == (2, 0.005)


def test_the_risk_reduction_that_a_lopa_needs_is_rounded_up(client_as, facility):
    """0.1004 a year against a tolerable 0.001 needs 100.4, which SIL 1 cannot promise."""
    typed = {"inputs.tolerable_safety": "1e-3", "inputs.causes.4.per_year": "0.1004"}
    page = client_as("engineer").post(f"{ROOT}new/lopa/", LOPA | typed, follow=True).text
    assert "Risk reduction needed<strong>101<" in page


def test_the_modes_that_an_unreliable_partial_test_misses_add_up_to_its_coverage(
    client_as, facility
):
    modes = [{"name": "Sticks", "rate": 1, "partial_coverage": 1, "full_coverage": 1}]
    [saved] = save(facility, study("fmea", modes=modes, partial_test_reliability=0.75))
    page = client_as("viewer").get(saved.get_absolute_url())
    assert page.context["modes"] == [("Sticks", 1, 0.25, 0)]
