import json
import os
import subprocess
import sys
from io import BytesIO, StringIO, TextIOWrapper
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from calc import METHODS, Element, calculate
from sisapp.studies.calculations.services import Answer, examples
from sisapp.studies.calculations.tables import print_answers
from tests.calc.engine.making import REFERENCE, single

STUDY = {"elements": {"A": {"lambda_du": 1e-6, "test_hours": 8760}}, "subsystems": {"final": "A"}}
SHARED = REFERENCE[-1]["study"]
CHAIN = {
    "states": ["up", "out"],
    "rates": {"up": {"out": 1e-3}, "out": {"up": 0.099}},
    "down": ["out"],
}


@pytest.fixture
def calc(tmp_path):
    def run(document, *arguments):
        file, out = tmp_path / "study.json", StringIO()
        file.write_text(document if isinstance(document, str) else json.dumps(document))
        call_command("calc", str(file), *arguments, stdout=out)
        return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()

    return run


def test_one_study_gives_one_result_by_pds(calc):
    result = calc(STUDY, "--json")
    assert (result["method"], result["sil"], result["warnings"]) == ("pds", 2, [])
    assert result["subsystems"]["final"] == pytest.approx({"pfd_avg": 4.38e-3, "pfh": 1e-6})


def test_a_list_of_wrappers_gives_a_list_each_by_its_own_method(calc):
    results = calc(REFERENCE, "--json")
    assert [(r["name"], r["method"]) for r in results] == [
        (r["name"], r["method"]) for r in REFERENCE
    ]
    assert [r["pfd_avg"] for r in results] == pytest.approx([r["pfd_avg"] for r in REFERENCE])


def test_the_option_overrides_a_wrappers_method(calc):
    results = calc(
        [{"name": "a", "method": "pds", "study": STUDY}, SHARED], "--json", "--method=exact"
    )
    assert [result.get("name") for result in results] == ["a", None]
    assert [result["pfd_avg"] for result in results] == pytest.approx([4.367238e-3, 2.215688e-2])


def test_a_list_longer_than_a_block_keeps_its_order_and_numbers_its_fault(calc):
    rates = [1e-9 * number for number in range(1, 301)]
    studies = [STUDY | {"elements": {"A": {"lambda_du": r, "test_hours": 2}}} for r in rates]
    results = calc(studies, "--json", "--method=exact")
    assert [result["pfd_avg"] for result in results] == pytest.approx(rates, rel=1e-5)
    studies[260]["elements"]["A"]["weibull_shape"] = 2
    with pytest.raises(CommandError, match=r"\[260\].elements.A.weibull_shape"):
        calc(studies, "--json", "--method=exact")


def test_an_empty_list_gives_an_empty_list(calc):
    assert calc([], "--json") == []


def test_all_gives_each_method_or_its_refusal(calc):
    answer = calc(SHARED, "--json", "--method=all", "--samples=5000", "--seed=3")
    assert [result["method"] for result in answer["results"]] == ["exact", "simulation"]
    assert (answer["results"][1]["samples"], answer["results"][1]["seed"]) == (5000, 3)
    assert [refusal["method"] for refusal in answer["refusals"]] == ["pds", "iec61508", "markov"]


def test_the_table_sets_the_methods_side_by_side_and_keeps_names_as_text(calc):
    study = STUDY | {"subsystems": {"[bold]x[/]": "A"}}
    lines = [line.split() for line in calc(study, "--method=all", "--samples=1000").splitlines()]
    assert list(METHODS) in lines
    assert ["[bold]x[/]", "4.38e-3", "4.38e-3", "4.37e-3", "4.37e-3"] in [
        line[:5] for line in lines
    ]


def test_the_table_names_what_limits_the_sil(calc):
    element = STUDY["elements"]["A"] | {"hardware_type": "A"}
    text = calc(STUDY | {"elements": {"A": element}})
    assert "Architecture: allows SIL 1." in text
    assert "limited by: Architecture." in text
    assert "Response time: not assessed." in text


def test_a_lists_table_has_a_line_for_each_and_their_warnings(calc):
    text = calc([STUDY | {"annex_d": True}, {"name": "pump", "chain": CHAIN}])
    assert ["pump", "markov", "1.00e-2", "9.90e-4", "1"] in [
        line.split() for line in text.splitlines()
    ]
    assert "Warning ([0], pds): Only the IEC 61508-6 method" in text


def test_a_table_reaches_a_pipe_that_has_no_greek_letters():
    out = TextIOWrapper(BytesIO(), encoding="cp1252", write_through=True)
    print_answers([Answer(None, [calculate(single(Element(1e-4, 8760)))])], out)
    assert b"A: ?? is above 0.1" in out.buffer.getvalue()


def test_the_intervals_of_a_mission_are_listed_on_request(calc):
    (workover,) = [case for case in REFERENCE if "coiled tubing" in case["name"]]
    rows = calc(workover, "--intervals", "--json")["intervals"]
    assert (len(rows), rows[25]["pfd_avg"]) == (26, pytest.approx(5.98e-2, rel=1e-3))
    lines = [line.split()[:4] for line in calc(workover, "--intervals").splitlines()]
    assert ["1", "0", "336", "9.31e-3"] in lines


def test_a_chain_is_solved(calc):
    assert calc(CHAIN, "--json")["pfd_avg"] == pytest.approx(0.01)
    assert "Share of time out" in calc(CHAIN)


@pytest.mark.parametrize(
    ("document", "arguments", "message"),
    [
        ("{", [], "line 1, column 2: not valid JSON"),
        ("3", [], "must be an object"),
        (json.dumps(STUDY).replace("1e-06", "NaN"), [], "elements.A.lambda_du"),
        ([STUDY, {"study": {"elements": {}}}], [], "[1].study.subsystems: is required"),
        ([STUDY, SHARED], [], "[1].elements.A: is used in 2 branches"),
        (
            [
                STUDY,
                STUDY
                | {"mission_hours": 1e9, "elements": {"A": {"lambda_du": 0, "test_hours": 1}}},
            ],
            ["--method=exact"],
            "[1].mission_hours",
        ),
        ({"study": STUDY, "method": "guess"}, [], "method: must be one of"),
        ({"study": STUDY, "mission_hours": 1}, [], "mission_hours: unknown field"),
        (STUDY, ["--seed=1"], "seed: is only for simulation"),
        (STUDY, ["--method=all", "--samples=1"], "samples: must be a whole number"),
        (STUDY, ["--intervals"], "intervals: is only for a study with the method exact"),
        (STUDY, ["--intervals", "--method=exact"], "mission_hours: is needed"),
        (CHAIN, ["--method=pds"], "method: must be one of markov"),
    ],
)
def test_a_refusal_names_the_place(calc, document, arguments, message):
    with pytest.raises(CommandError) as refusal:
        calc(document, *arguments)
    assert message in str(refusal.value)


def test_the_examples_are_the_published_cases():
    pfds = {key: calculate(case.study, case.method).pfd_avg for key, case in examples().items()}
    printed = {
        "anti-surge": 4.28e-3,
        "subsea-hipps": 1.261e-3,
        "topside-hipps": 2.7e-3,
        "workover-shutdown": 4.1e-3,
    }
    assert pfds == pytest.approx(printed, rel=0.01)


def test_the_real_command_needs_no_database_and_refuses_without_a_traceback(tmp_path):
    def sisapp(*arguments, stdin=""):
        return subprocess.run(
            [sys.executable, "-m", "sisapp", "calc", *arguments],
            input=stdin,
            cwd=Path(__file__).parents[2],
            env=os.environ
            | {
                "SISAPP_DATA_DIR": str(tmp_path / "data"),
                "DJANGO_SETTINGS_MODULE": "sisapp.settings",
            },
            capture_output=True,
            text=True,
        )

    assert json.loads(sisapp("-", "--json", stdin=json.dumps(STUDY)).stdout)["sil"] == 2
    refused = sisapp(str(tmp_path / "missing.json"), "--json")
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (1, "", 1)
    assert "missing.json: cannot be read" in refused.stderr
    assert not (tmp_path / "data").exists()
