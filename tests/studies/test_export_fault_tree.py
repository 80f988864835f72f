import pytest
from django.core.management import CommandError, call_command

from tests.calc.engine.scram import pfd_by_scram
from tests.studies.saved_inputs import URL, study

ROOT = "/api/v1/facilities/NORTH/"


def test_scram_confirms_a_sif_with_the_rates_in_use(plant, api_as, client_as, tmp_path):
    api, file = api_as("engineer"), tmp_path / "sif.xml"
    api.patch(f"{ROOT}sifs/SIF-101/", {"method": "exact"})
    (status,) = [sif for sif in api.get(f"{ROOT}status/").json()["sifs"] if sif["sif"] == "SIF-101"]
    call_command("export", "open-psa", str(file), facility="north", sif="sif-101")
    by_scram = pfd_by_scram(file.read_text(encoding="utf-8"), tmp_path)
    assert by_scram == pytest.approx(status["current"]["pfd_avg"], rel=0.005)
    assert by_scram != pytest.approx(status["design"]["pfd_avg"], rel=0.05)

    viewer, address = client_as("viewer"), "/f/NORTH/sifs/SIF-101/open-psa.xml"
    assert address in viewer.get("/f/NORTH/sifs/SIF-101/analysis/").text
    by_api = api.get(f"{ROOT}open-psa/sifs/SIF-101/", HTTP_ACCEPT="application/xml")
    assert viewer.get(address).content == by_api.content == file.read_bytes()


@pytest.mark.parametrize("technique", ["function", "layers"])
def test_scram_confirms_a_saved_study(two_sifs, api_as, tmp_path, technique):
    api, row = api_as("engineer"), study(technique)
    row["inputs"] |= {"method": "exact"} if technique == "function" else {}
    saved = api.post(URL, row).json()
    by_scram = pfd_by_scram(api.get(f"{ROOT}open-psa/studies/S-1/").text, tmp_path)
    assert by_scram == pytest.approx(saved["result"]["pfd_avg"], rel=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [({}, "--sif or --study"), ({"sif": "F9"}, "F9"), ({"study": "S-1"}, "has a fault tree")],
)
def test_a_refused_export_says_why_and_writes_nothing(api_as, tmp_path, options, message):
    api_as("engineer").post(URL, study("lopa"))
    with pytest.raises(CommandError, match=message):
        call_command("export", "open-psa", str(tmp_path / "a.xml"), facility="NORTH", **options)
    assert not (tmp_path / "a.xml").exists()
