from sisapp.demo import load_demo
from sisapp.followup.status.services import status_json
from sisapp.register.models import Facility, Tag
from sisapp.studies.fleet.services import fleet_of


def test_the_demo_has_its_size_and_its_stories_and_loads_once(db):
    load_demo()
    demo = Facility.objects.get(code="DEMO")
    load_demo()
    assert Facility.objects.get(code="DEMO").revision == demo.revision
    assert "invented" in demo.description

    tags = Tag.objects.filter(facility=demo)
    assert 750 <= tags.count() <= 850
    assert set(tags.values_list("type__group__number", flat=True)) == set(range(1, 11))
    status = status_json(demo)
    assert 55 <= len(status["sifs"]) <= 65
    assert all(sif["design"]["met"] for sif in status["sifs"])
    lost = {sif["sif"]: sif["state"] for sif in status["sifs"] if sif["state"] != "met"}
    missed = dict.fromkeys(["ESD-09", "PSD-02", "PSD-17", "PSD-27"], "missed")
    assert lost == missed | {"ESD-04": "unverified", "PSD-15": "impaired"}
    by_number = {sif["sif"]: sif for sif in status["sifs"]}
    assert by_number["ESD-09"]["reason"].endswith("testing on time would restore it.")
    assert [doubt["code"] for doubt in by_number["PSD-25"]["settled_doubts"]] == ["failed_demand"]
    (change,) = demo.dated_changes.all()
    votings = [side["groups"][0]["voting"] for side in (change.before, change.after)]
    assert (str(change.sif), votings) == ("HIPPS-02", ["1oo2", "2oo3"])
    assert [flag["tags"] for flag in status["repeat_failures"]] == [["23-BDV-1004"]]
    (gas,) = (each for each in status["populations"] if each["type"] == "IR point gas detector")
    assert gas["intervals"][0]["proposed_months"] == 12
    assert len(status_json(Facility.objects.get(code="EXAMPLE"))["sifs"]) == 4
    for code in "GASPLANT", "TERMINAL":
        small = status_json(Facility.objects.get(code=code))
        assert {(sif["state"], sif["evidence"]) for sif in small["sifs"]} == {("met", "recorded")}
    level = fleet_of(Facility.objects.all(), "Level transmitter")
    assert (level.size >= 3, level.differs) == (True, True)
