import csv
import io

import pytest

from sisapp.core.templatetags.ui import unbroken
from sisapp.records.resources import BYPASSES
from tests.conftest import flat
from tests.pages.conftest import SIF, TAG


@pytest.fixture
def get(records, client_as):
    client = client_as("engineer")
    return lambda address: client.get(f"/f/NORTH/{address}")


def exported(answer):
    return list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))


def test_an_export_has_numbers_whole_text_and_no_markup(get, plant):
    (row,) = exported(get("impaired/?export=csv"))
    assert (row["Tag"], row["Status"]) == (TAG, "Bypass expired")
    assert len(row["Why"]) > 120
    assert row["Why"] == BYPASSES.get(plant, "R-1").reason

    (row,) = exported(get("due/achieved/?export=csv"))
    assert row["In force (months)"] == "6"
    # 245 days between the two tests, in months of 730 hours.
    assert float(row["Achieved (months)"]) == pytest.approx(245 * 24 / 730)

    (row,) = exported(get("populations/?search=shutdown&export=csv"))
    assert (row["Population"], row["Design λDU (/h)"]) == ("Shutdown valve", "1.9e-06")


@pytest.mark.parametrize(
    ("address", "found"),
    [("impaired/", TAG.lower()), ("demand-rates/", SIF), ("due/achieved/", "valve shut")],
)
def test_a_summary_can_be_searched(get, address, found):
    assert len(get(f"{address}?search={found}").context["table"].rows) == 1
    assert "Nothing matches" in get(f"{address}?search=absent").text


def test_seldom_used_filters_are_folded_away_until_one_is_in_use(get):
    page = get("failures/")
    usual = [field.label for field in page.context["usual_filters"]]
    assert usual == ["Search", "Type", "Class", "Needs review"]
    assert "<details> <summary>More filters" in flat(page)
    assert "Unknown" not in page.text
    assert "<details open> <summary>More filters" in flat(get(f"failures/?tag={TAG}"))


@pytest.mark.parametrize("address", ["due/", "bad-actors/", "failures/", "sifs/?sort=-current"])
def test_at_most_one_heading_has_the_arrow(get, address):
    arrows = get(address).text.count("aria-sort")
    assert arrows == 1 if "sort" in address else arrows <= 1


def test_a_target_is_written_once(get):
    text = get("sifs/").text
    assert ">SIL 2<" in text
    assert "SIL\xa0SIL" not in text


def test_a_sentence_keeps_its_figures_whole_and_its_text_as_text():
    assert unbroken("<b> is 1.00e-2.") == '&lt;b&gt; is <span class="nowrap">1.00e-2.</span>'
