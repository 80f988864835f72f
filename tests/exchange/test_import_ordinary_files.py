"""Files as people keep them, each of which could make a plant look safer than it is."""

from datetime import date, datetime

import pytest
from django.core.management import CommandError

from sisapp.records.models import Bypass, FailureReport, ProofTest
from sisapp.records.resources import FAILURES, TESTS
from sisapp.register.models import Tag
from sisapp.register.resources import SIFS, TAGS, TYPES
from tests.exchange.files import xlsx

pytestmark = pytest.mark.usefixtures("few_tags")
A, B, C = "27-XSV-0004", "27-XSV-0005", "27-XSV-0006"
REPORTS = "reference,tag,date,failure_mode"


def counted():
    ours = FailureReport.objects.filter(tag__tag__in=(A, B, C), voided=False)
    return dict(ours.values_list("reference", "counted_as"))


def named(summary):
    return [failure["reference"] for failure in summary["du_failures"]]


def test_tables_stacked_in_one_sheet_are_all_read_and_every_other_row_has_its_reason(summary):
    lines = ["North", REPORTS, f"1,{A},2024-01-09,FTC", "", "South"]
    lines += ["tag,reference,date,failure_mode,description", f"{B},2,2024-02-09,FTC,Seized"]
    lines += ["East", REPORTS, f"3,{C},2024-03-09,FTC", REPORTS, "Total,3"]
    answer = summary("failures", "\n".join(lines))
    assert counted() == {"1": "DU", "2": "DU", "3": "DU"}
    assert [row["row"] for row in answer["left_out"]] == [1, 5, 8, 11, 12]


def test_a_record_above_the_only_headings_is_refused(load):
    with pytest.raises(CommandError, match=r"row 1, .*stands above the headings in row 2"):
        load("failures", f"1,{A},2024-01-09,FTC\n{REPORTS}\n2,{B},2024-01-09,FTC")


def test_not_applicable_is_no_class_and_each_class_that_takes_du_away_is_named(summary):
    classes = ["N/A", "n.a.", "Not applicable", "NA", "SU"]
    rows = [f"{n},{A},2024-01-1{n},FTC,{given}" for n, given in enumerate(classes, 1)]
    answer = summary("failures", "\n".join([f"{REPORTS},class", *rows]))
    assert counted() == {"1": "DU", "2": "DU", "3": "DU", "4": "NA", "5": "SU"}
    assert named(answer) == ["4", "5"]


@pytest.mark.parametrize(
    ("file", "what"),
    [
        (f"{REPORTS}\n1,{A},2024-01-09,ELU", "now counts as NA"),
        ("reference,detection\n1,Continuous condition monitoring", "now counts as DD"),
        (f"reference,tag\n1,{B}", f"moves from {A} on 2024-01-09 to {B}"),
        (f"reference,tag,status\n1,{A},DLFL", "still counts as DU"),
        ("reference,voided,void_reason\n1,yes,Twice", "still counts as DU"),
    ],
)
def test_every_way_to_take_a_du_failure_away_is_named_in_the_preview(summary, file, what):
    summary("failures", f"{REPORTS}\n1,{A},2024-01-09,FTC")
    (failure,) = summary("failures", file, "--dry-run")["du_failures"]
    assert (failure["reference"], what in failure["what"]) == ("1", True)


def test_correcting_a_tags_type_names_the_du_failures_that_move_with_it(summary):
    summary("failures", f"{REPORTS}\n1,{A},2024-01-09,FTC")
    summary("types", "type,lambda_du\nOld shutdown valve,1e-6")
    assert named(summary("tags", f"tag,type\n{A},Old shutdown valve")) == ["1"]


def test_a_cancellation_sends_a_du_report_to_review_even_from_the_command_line(few_tags, summary):
    file = f"{REPORTS},class,status\n1,{A},2024-01-09,FTC,DU,%s\n2,{B},2024-01-09,ELU,,%s"
    summary("failures", file % ("NOCO", "NOCO"))
    assert summary("failures", file % ("CAN", "CAN"))["voided"] == 1
    assert (counted(), FAILURES.get(few_tags, "1").needs_review) == ({"1": "DU"}, True)


def test_archived_work_counts_and_a_deleted_row_that_would_be_du_is_named(summary):
    rows = [f"1,{A},2024-01-09,FTC,DLFL MARC NOCO", f"2,{B},2024-01-09,FTC,DLFL NOCO"]
    answer = summary(
        "failures", "\n".join([f"{REPORTS},status", *rows, f"3,{C},2024-01-09,ELU,DLFL"])
    )
    assert (counted(), named(answer)) == ({"1": "DU"}, ["2"])
    assert [row["row"] for row in answer["left_out"]] == [3, 4]


@pytest.mark.parametrize(
    "row", ["7,ROOF-2,2024-06-01,,CAN", f"7,{B},2024-06-01,,CAN", "7,ROOF-2,2024-06-01,,COMP"]
)
def test_another_sites_order_with_our_number_leaves_ours_alone(summary, row):
    summary("failures", f"{REPORTS}\n7,{A},2024-01-09,SPO")
    answer = summary("failures", f"{REPORTS},status\n{row}", "--skip-unknown")
    assert (counted(), len(answer["left_out"] + answer["skipped"])) == ({"7": "SU"}, 1)


def test_a_log_that_starts_at_1_again_overwrites_nothing_unless_asked(load, summary):
    load("failures", f"{REPORTS}\n1,{A},2023-01-09,FTC")
    second = f"{REPORTS}\n1,{B},2024-05-05,ELU"
    with pytest.raises(CommandError, match=rf"{A} on 2023-01-09.*--prefix.*--overwrite"):
        load("failures", second)
    assert named(summary("failures", second, "--overwrite", "--dry-run")) == ["1"]
    load("failures", second, "--prefix", "2024-")
    assert counted() == {"1": "DU", "2024-1": "NA"}


CODES = "Notification,tag,date,Code group,Damage code"


def test_a_code_is_mapped_within_its_code_group(load):
    file = f"{CODES}\n1,{A},2024-01-09,LEAK,0020\n2,{B},2024-01-09,MOVE,0020"
    with pytest.raises(CommandError, match="code groups LEAK, MOVE"):
        load("failures", file, "--mode-code=0020=ELU")
    load("failures", file, "--mode-code=LEAK/0020=ELU", "--mode-code=MOVE/20=FTC")
    assert counted() == {"1": "NA", "2": "DU"}


def test_a_code_and_a_known_text_must_agree_and_the_text_serves_for_an_unknown_code(load):
    file = f"{CODES},Prob. code text\n1,{A},2024-01-09,MOVE,0020,Fails to close on demand"
    with pytest.raises(CommandError, match="means FTC, but another column of the row means ELU"):
        load("failures", file, "--mode-code=0020=ELU")
    load("failures", file)
    assert counted() == {"1": "DU"}


@pytest.mark.parametrize(
    ("heading", "cell", "options", "months"),
    [
        ("Test interval (years)", "2", [], 24),
        ("Test interval （years）", "2", [], 24),
        ("TI (a)", "2", [], 24),
        ("Test interval [weeks]", "26", [], 6),
        ("Years between tests", "3", ["--column=Years between tests=test_months"], 36),
        ("Period (h)", "8760", ["--column=Period (h)=test_months"], 12),
        ("Interval", "2", ["--unit=Interval=years"], 24),
        ("Interval (years)", "18 months", [], 18),
        ("Every", "9", ["--column=Every=test_months"], 9),
        *(("test_months", cell, [], 12) for cell in ("12M", "1 year", "Annual", "365 days")),
    ],
)
def test_an_intervals_unit_counts_wherever_it_stands(
    few_tags, load, heading, cell, options, months
):
    printed = load("tags", f"tag,{heading}\n{A},{cell}", *options)
    assert TAGS.get(few_tags, A).test_months == months
    assert ("The design interval stays 6 months" in printed) == (months != 6)


@pytest.mark.parametrize(
    ("heading", "options", "message"),
    [
        ("Test interval", [], "whether this is months or years"),
        *(
            (heading, [f"--column={heading}=test_months"], "whether this is months or years")
            for heading in ("TI (j)", "TI [vuotta]", "TI y", "TI/j", "Test frequency")
        ),
        ("Tests per year", ["--column=Tests per year=test_months"], "no unit of that"),
    ],
)
def test_an_interval_whose_unit_is_unknown_or_wrong_is_refused(load, heading, options, message):
    with pytest.raises(CommandError, match=message):
        load("tags", f"tag,{heading}\n{A},2", *options)


def test_a_repair_time_in_an_unknown_unit_is_not_taken_for_hours(few_tags, load):
    file, mapping = "type,Repair (Arbeitstage)\nRelay,2", "--column=Repair (Arbeitstage)=mrt_hours"
    with pytest.raises(CommandError, match="whether this is hours or days"):
        load("types", file, mapping)
    load("types", file, mapping, "--unit=Repair (Arbeitstage)=days")
    assert TYPES.get(few_tags, "Relay").mrt_hours == 48


@pytest.mark.parametrize("heading", ["Test interval (j)", "PTC [SRS]"])
def test_a_figure_that_is_left_unread_for_its_headings_ending_is_pointed_out(summary, heading):
    (warning,) = summary("tags", f"tag,{heading}\n{A},1")["warnings"]
    assert warning.startswith(f"The column {heading} is not read")


def test_a_saved_heading_keeps_its_unit(few_tags, load):
    load(
        "tags",
        f"tag,Every\n{A},2",
        "--column=Every=test_months",
        "--unit=Every=years",
        "--save-mapping",
    )
    load("tags", f"tag,Every\n{B},3")
    assert TAGS.get(few_tags, B).test_months == 36


@pytest.mark.parametrize(
    ("headings", "cells", "rates"),
    [
        ("λDU (FIT)", "250", (2.5e-7, 0)),
        ("Lambda DU per 10⁶ h", "0.25", (2.5e-7, 0)),
        ("λDU (1/yr)", "0.00219", (2.5e-7, 0)),  # 0.00219 / 8760
        ("lambda_du", "250 FIT", (2.5e-7, 0)),
        ("Design PFD,Test interval (years)", "0.00219,2", (2.5e-7, 0)),  # 2 × 0.00219 / 17520
        ("λD (FIT),DC", "2500,90 %", (2.5e-7, 2.25e-6)),
    ],
)
def test_a_rate_comes_in_any_usual_form_and_the_summary_shows_it(
    few_tags, load, headings, cells, rates
):
    printed = load("types", f"type,{headings}\nRadar transmitter,{cells}")
    radar = TYPES.get(few_tags, "Radar transmitter")
    assert (radar.lambda_du, radar.lambda_dd, radar.beta) == (*rates, 0.06)
    assert "2.5e-07 per hour" in printed
    assert "generic one: Radar transmitter (0.06)" in printed


def test_a_row_of_sums_is_no_type_and_a_cell_that_clears_a_value_is_named(summary):
    assert (
        summary("types", "type,λDU (FIT),β,mrt_hours\nRelay,200,0.05,8\nTotal,200,0.05,8")["added"]
        == 0
    )
    summary("tags", f"tag,PTC\n{A},70 %\n{B},")
    (warning,) = summary("tags", f"tag,PTC\n{A},N/A\n{B},")["warnings"]
    assert warning == f"An empty cell under PTC clears the saved value: {A}."


def test_another_hyphen_is_the_same_tag_and_other_punctuation_is_pointed_out(summary):
    tags, rest = Tag.objects.count(), "Shutdown valve,2023-01-01,6"
    rows = [f"27\u2011XSV\u20130004,{rest}", f"27XSV0005,{rest}", f"NEW\u20101,{rest}"]
    answer = summary("tags", "\n".join(["tag,type,installed,test_months", *rows]))
    assert (Tag.objects.count() - tags, Tag.objects.filter(tag="NEW-1").exists()) == (2, True)
    assert f"27XSV0005 (like {B})" in answer["warnings"][0]


def test_dates_that_a_spreadsheet_half_converted_or_that_look_like_placeholders_warn(summary):
    rows = [
        [1, A, "28/01/2024", "pass"],
        [2, B, date(2024, 9, 3), "pass"],
        [3, C, date(2024, 3, 3), "pass"],
    ]
    (warning,) = summary("tests", xlsx(S=[["reference", "tag", "date", "result"], *rows]))[
        "warnings"
    ]
    assert warning.endswith("swapped day and month: sheet S, row 3.")
    (warning,) = summary("tags", f"tag,installed\n{A},01.01.1970")["warnings"]
    assert "1970-01-01 looks like a placeholder" in warning


BYPASS = ["reference", "tag", "reason", "compensating_measure", "date", "expires"]


def test_a_bypass_expires_at_the_time_in_its_dates_cell(load, settings):
    settings.TIME_ZONE = "Europe/Oslo"  # One hour ahead of UTC in January.
    allowed_until = {
        "2024-01-09 14:00": "2024-01-09 14:00",
        "9 Jan 2024 2:05:59 PM": "2024-01-09 14:05",
        "9 Jan 2024 12:30 AM": "2024-01-09 00:30",
        "09.01.2024 kl. 14.30": "2024-01-09 14:30",
        "2024-01-09 14:00 CET": "2024-01-09 14:00",
        "2024-01-09T14:00Z": "2024-01-09 15:00",
        "2024-01-09T04:00+05:30": "2024-01-08 23:30",
        "2024-01-09T04:00-0300": "2024-01-09 08:00",
        datetime(2024, 1, 9, 14): "2024-01-09 14:00",
        45300.583333333: "2024-01-09 14:00",
        "2024-01-09 00:00:00+09:00": "2024-01-09",
        "2024-01-09 24:00": "2024-01-09",
        "2024-01-09": "2024-01-09",
    }
    rows = [[n, A, "Repair", "Watch", "2024-01-01", x] for n, x in enumerate(allowed_until, 10)]
    load("bypasses", xlsx(S=[BYPASS, *rows]))
    saved = [bypass.allowed_until for bypass in Bypass.objects.order_by("reference")]
    assert saved == list(allowed_until.values())


def test_a_bypass_starts_and_ends_at_its_cells_times_and_a_time_must_be_one_time(load):
    def file(expires, own_time):
        row = f"1,{A},Repair,Watch,2024-01-09 06:00,{expires},{own_time},2024-01-09 07:15"
        return f"{','.join(BYPASS)},expiry_time,ended\n{row}"

    with pytest.raises(CommandError, match=r"expiry_time, value '18:00'.* another time, 08:00"):
        load("bypasses", file("2024-01-09 08:00", "18:00"))
    with pytest.raises(CommandError, match=r"column expires.*not a time"):
        load("bypasses", file("2024-01-09 25:00", ""))
    load("bypasses", file("2024-01-09 08:00", "8:00"))
    times = Bypass.objects.values_list("start_time", "expiry_time", "end_time").get()
    assert [f"{time:%H:%M}" for time in times] == ["06:00", "08:00", "07:15"]


def test_a_test_that_failed_as_found_is_a_du_failure_whatever_its_result_says(few_tags, load):
    load("tests", f"Work order,Tag,Date,As found,As left,Result\n9,{A},2024-01-09,NOK,OK,OK")
    report = TESTS.get(few_tags, "9").failure
    assert (report.counted_as, report.impairs) == ("DU", False)


@pytest.mark.parametrize(
    "headings",
    [
        [["Stroke time"]],
        [["Closing time"], ["(s)"]],
        [["Closing"], ["time"]],
        [["Measured"], ["Response time (s)"]],
    ],
)
def test_a_time_is_read_under_one_or_two_rows_of_headings(few_tags, load, headings):
    top, *second = headings
    rows = [["Order", "Tag", "Date", "Result", *top], *([None] * 4 + x for x in second)]
    load("tests", xlsx(S=[*rows, [9, A, date(2024, 1, 9), "pass", 31]]))
    assert TESTS.get(few_tags, "9").response_seconds == 31


def test_equipment_that_is_marked_as_gone_is_left_out_unless_its_last_day_is_given(summary):
    rest = "Shutdown valve,2020-01-01,6"
    rows = [f"X-1,{rest},,Deleted", f"X-2,{rest},,DECOMMISSIONED", f"X-3,{rest},2023-01-01,Removed"]
    rows += [f"X-4,{rest},,OPERATING", f"{A},{rest},,INAK"]
    answer = summary("tags", "\n".join(["tag,type,installed,test_months,removed,Status", *rows]))
    assert [row["value"] for row in answer["left_out"]] == ["X-1", "X-2", A]
    assert list(Tag.objects.filter(tag__startswith="X-").values_list("tag", flat=True)) == [
        "X-3",
        "X-4",
    ]
    assert answer["warnings"][0].endswith(f"the day on which they left: {A}.")


def test_a_row_without_a_reference_gets_one_from_its_content(load):
    file = f"tag,date,mode,description\n{A},2024-01-09,FTC,Seized\n{A},2024-01-09,ELU,Weeps"
    assert "2 added" in load("failures", file)
    assert "0 added, 1 changed, 1 unchanged" in load("failures", file + " oil")
    assert counted() == {f"{A}/2024-01-09/FTC": "DU", f"{A}/2024-01-09/ELU": "NA"}


def test_one_work_order_becomes_a_test_for_each_tag_however_its_rows_arrive(load):
    heading = "Notification,Order,tag,date,result\n"
    rows = [f",W,{A},2024-01-09,pass\n", f",W,{B},2024-01-09,fail\n", f",W,{B},2024-01-10,pass\n"]
    for some in rows[:1], rows, rows[1:], rows[::-1], [f",W,{C},2024-01-11,pass"]:
        load("tests", heading + "".join(some))
    assert sorted(ProofTest.objects.values_list("reference", "result")) == [
        ("W", "pass"),
        (f"W/{B}", "fail"),
        (f"W/{B}/2024-01-10/pass", "pass"),
        (f"W/{C}", "pass"),
    ]


def test_result_words_are_known_or_asked_for_and_a_facility_can_keep_its_own(load):
    def file(*words):
        rows = (f"{n},{A},2024-01-1{n},{word}" for n, word in enumerate(words))
        return "\n".join(["reference,tag,date,result", *rows])

    with pytest.raises(CommandError, match=r"'Pass - after repair'.*--word"):
        load("tests", file("Pass - after repair"))
    with pytest.raises(CommandError, match="'NOK' already means fail"):
        load("tests", file("NOK"), "--word=result:NOK=pass")
    load("tests", file("Redone"), "--word=result:Redone=fail", "--save-mapping")
    load("tests", file("Redone", "Failed (mended)", "P", "Ikke bestått"))
    results = ProofTest.objects.order_by("reference").values_list("result", flat=True)
    assert list(results) == ["fail", "fail", "pass", "fail"]


def test_a_column_that_the_file_lacks_can_have_one_value_for_all_rows(few_tags, load):
    file = "tag,type\nX-1,Relay\nX-2,Relay"
    printed = load("tags", file, "--set=installed=1.2.2020", "--set=test_months=2 years")
    tag = TAGS.get(few_tags, "X-2")
    assert (tag.installed, tag.test_months) == (date(2020, 2, 1), 24)
    assert "24 months in every row" in printed


def test_a_list_with_one_row_for_each_sif_gives_channels_series_and_a_target(few_tags, load):
    rows = [
        ["SIF", "Description", "Sensors", "Sensor voting", "Final elements", "FE voting", "RRF"]
    ]
    rows += [
        ["S", "Trip", "27-PST-0004\n27-PST-0005", "2oo2", f"{A} +\n27-XY-0004, {B}", "1oo2", 250]
    ]
    load("sifs", xlsx(S=rows))
    sif = SIFS.get(few_tags, "S")
    assert (sif.name, sif.sil_target, sif.pfd_target) == ("Trip", 2, 0.004)
    assert [(group["voting"], group["channels"]) for group in sif.groups] == [
        ("2oo2", [["27-PST-0004"], ["27-PST-0005"]]),
        ("1oo2", [[A, "27-XY-0004"], [B]]),
    ]
    with pytest.raises(CommandError, match="has 2 channel"):
        load("sifs", f'SIF,Final elements\nS,"{A}, {B}"')
