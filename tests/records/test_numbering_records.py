from uuid import uuid4

from sisapp.records.resources import DEMANDS, TESTS

NEW = "/f/NORTH/new/demand/"
DEMAND = {"sif": "SIF-1", "date": "2025-03-01", "kind": "demand", "result": "pass"}


def references(resource, facility):
    return sorted(str(record) for record in resource.all(facility))


def test_forms_that_are_open_together_get_a_number_each_and_count_once(site, client_as, today):
    client = client_as("reporter")
    ids = [client.get(NEW).context["form"]["form_id"].value() for _ in range(2)]
    pages = [client.post(NEW, DEMAND | {"form_id": form_id}).url for form_id in ids * 2]
    assert references(DEMANDS, site) == [f"D{today:%y}-001", f"D{today:%y}-002"]
    assert pages[:2] == pages[2:]


def test_a_form_that_is_changed_and_sent_again_asks_before_it_adds_another(site, client_as, today):
    client, form = client_as("reporter"), DEMAND | {"form_id": uuid4()}
    client.post(NEW, form)
    answer = client.post(NEW, form | {"result": "fail"})
    assert f"saved already, as D{today:%y}-001" in answer.text
    assert DEMANDS.all(site).get().result == "pass"
    client.post(
        NEW, form | {"result": "fail", "form_id": answer.context["form"]["form_id"].value()}
    )
    assert DEMANDS.all(site).count() == 2


def test_the_tests_of_one_form_share_a_number_that_follows_those_in_use(desk, client_as, today):
    desk.test(reference=f"t{today:%y}-041/XV-2", result="pass")
    client, address = client_as("reporter"), "/f/NORTH/new/test/?sif=SIF-1"
    results = {result.name: "pass" for _, result, _ in client.get(address).context["form"].lines()}
    client.post(address, {"date": today, "kind": "full", **results})
    assert references(TESTS, desk.facility)[:2] == [
        f"T{today:%y}-042/{t}" for t in ("PT-1", "XV-1")
    ]
