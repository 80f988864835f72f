from datetime import date

import pytest

from sisapp.exchange.reading import base
from sisapp.exchange.reading.base import Unreadable
from tests.exchange.files import (
    CELLS,
    EXPECTED,
    FORMATS,
    HEADING,
    ROWS,
    archive,
    html,
    ods,
    read,
    ruled,
    text,
    xlsx,
)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_rows(name):
    table = read(FORMATS[name])
    assert (table.rows, table.faults) == (EXPECTED, [])


@pytest.mark.parametrize("write", [lambda rows: text(";", rows), lambda rows: xlsx(A=rows)])
def test_titles_page_headers_footers_and_empty_rows_are_left_out_and_rows_keep_their_numbers(write):
    rows = [[], ["Failures", "Page 1"], [], HEADING, CELLS[0], ["-"] * 5, ["Failures", "Page 2"]]
    rows += [HEADING, CELLS[1], ["Total", 2], ["Printed by the planner"]]
    table = read(write([["", *row] for row in rows]))
    assert (table.rows, table.faults) == (EXPECTED, [])
    assert [place.row for place in table.places] == [5, 9]
    assert [row.place.row for row in table.left_out] == [2, 6, 7, 8, 10, 11]


@pytest.mark.parametrize("line", ["4713", "4713;XV-3;2024-01-01;FTC;Did not close at all"])
def test_a_damaged_record_is_never_taken_for_a_footer(line):
    assert len(read(text() + line).rows) == 3


def test_letter_case_padding_and_apostrophes_do_not_matter():
    table = read(" REFERENCE , Tag,DATE ,Failure Mode\n'4711 , \"PT-1\" ,'2023-03-14, ero\n")
    assert table.rows == [{key: EXPECTED[0][key] for key in HEADING[:4]}]


@pytest.mark.parametrize(
    ("cell", "expected"), [("'=1+1", "=1+1"), ("''x", "'x"), ("'Ex' box", "'Ex' box")]
)
def test_only_a_guarding_apostrophe_is_taken_off_free_text(cell, expected):
    assert read(text(rows=[HEADING, [*CELLS[0][:4], cell]])).rows[0]["description"] == expected


def test_a_bar_in_a_text_of_a_sap_list_stays_in_its_cell():
    assert read(ruled([HEADING, [*CELLS[0][:4], "A|B"]])).rows[0]["description"] == "A|B"


def test_a_stray_quote_never_swallows_rows():
    rows = [HEADING, [*CELLS[0][:4], '"Frozen'], [*CELLS[1][:4], 'Valve 6"']]
    assert [row["description"] for row in read(text("\t", rows)).rows] == ['"Frozen', 'Valve 6"']
    with pytest.raises(Unreadable, match="not closed, at or after row 2"):
        read(text(",", [*rows[:2], CELLS[1]]))


def test_an_unquoted_separator_is_a_fault():
    (fault,) = read(text() + "4713,XV-3,2024-01-01,FTC,Stuck, twice\n").faults
    assert str(fault).startswith("row 4, value 'twice': The row has more cells")


def test_another_code_page_is_asked_for_not_guessed():
    data = text().replace("Målingen står fast", "Заклинило").encode("cp1251")
    with pytest.raises(Unreadable, match=r"Line 2 .* --encoding"):
        read(data)
    assert read(data, encoding="cp1251").rows[0]["description"] == "Заклинило"


def test_one_windows_byte_does_not_spoil_a_utf8_file():
    rows = read(text().encode().replace(b"Stuck", b"St\xf8v")).rows
    assert [row["description"] for row in rows] == ["Målingen står fast", "Støv"]


def test_an_error_cell_is_a_fault_and_not_an_empty_cell():
    def write(sheet):
        sheet.write_row(0, 0, HEADING)
        sheet.write_row(1, 0, CELLS[0])
        sheet.write_formula(1, 3, "=NA()", None, "#N/A")

    for data in xlsx(A=write), ods([HEADING, [*CELLS[0][:3], "#N/A"]]):
        (fault,) = read(data).faults
        assert (fault.place.row, fault.column, fault.value) == (2, "failure_mode", "#N/A")


def test_an_ods_formula_without_a_result_is_a_fault_unless_its_result_is_empty_text():
    def with_mode(ending):
        formula = f'<table:table-cell table:formula="of:=[.F2]"{ending}'
        return read(ods([HEADING, [*CELLS[0][:3], formula]]))

    for ending in "/>", "></table:table-cell>":
        (fault,) = with_mode(ending).faults
        assert (fault.place.row, fault.column) == (2, "failure_mode")
        assert "formula" in fault.message
    empty = with_mode("><text:p/></table:table-cell>")  # As LibreOffice 7.4 saves it.
    assert (empty.faults, empty.rows[0].get("failure_mode")) == ([], None)
    calculated = with_mode(' office:value-type="string" office:string-value="FTC"/>')
    assert (calculated.faults, calculated.rows[0]["failure_mode"]) == ([], "FTC")


def test_a_cell_merged_downwards_belongs_to_each_row():
    def write(sheet):
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.merge_range(1, 1, 2, 1, "PT-1")

    page = html().replace("<td>PT-1", "<td rowspan=2>PT-1").replace("<td>XV-2&#160;</td>", "")
    for data in xlsx(A=write), f"<table>{page}</table>":
        assert read(data).rows == [EXPECTED[0], {**EXPECTED[1], "tag": "PT-1"}]


def test_every_sheet_that_holds_the_table_is_read():
    table = read(xlsx(Cover=[["Reports"]], First=ROWS[:2], Second=[HEADING, CELLS[1]]))
    assert table.rows == EXPECTED
    assert table.notes == ["Sheets read: First, Second.", "Sheets not read: Cover (1 row)."]


def test_sheets_with_different_columns_need_a_choice():
    other = [row[:3] for row in ROWS]
    with pytest.raises(Unreadable, match=r"Old, New\. Name one with --sheet"):
        read(xlsx(Old=other, New=ROWS))
    assert read(xlsx(Old=other, New=ROWS), sheet="new").rows == EXPECTED
    assert read(xlsx(Tests=other, Failures=ROWS)).rows == EXPECTED


@pytest.mark.parametrize(
    "heading",
    [
        "Notification,Functional Loc.,Malfunct. start,Damage Code,Description",
        "QMNUM,TPLNR,QMDAT,FECOD,QMTXT",
        "WONUM,LOCATION,REPORTDATE,PROBLEMCODE,DESCRIPTION",
        "Work Order,Location,Reported Date,Problem Code,Summary",
        "Arbeidsordre,Tag nr.,Dato,Feil modus,Beskrivelse",
    ],
)
def test_the_headings_of_maintenance_systems_are_known(heading):
    assert read(f"{heading}\n{text(rows=CELLS)}").rows == EXPECTED


def test_sap_gives_the_notifications_own_description_and_the_best_date_it_has():
    table = read(
        "Functional Loc.;Description;Order;Notification;Description;Notif.date;Malfunct. start\n"
        "PT-1;Transmitter;9;1;Frozen;20.03.2023;14.03.2023\n"
        "PT-1;Transmitter;9;2;Drift;21.03.2023;00.00.0000\n"
    )
    assert [(row["reference"], row["description"], row["date"]) for row in table.rows] == [
        ("1", "Frozen", date(2023, 3, 14)),
        ("2", "Drift", date(2023, 3, 21)),
    ]


@pytest.mark.parametrize(
    ("heading", "message", "mapping"),
    [
        ("Case,tag,date,failure_mode,description", "reference is missing", {"case": "reference"}),
        (
            "reference,tag,date,failure_mod,description",
            "looks like",
            {"failure_mod": "failure_mode"},
        ),
        ("reference,tag,date,failure_mode,tag", "Both 'tag' and", {"tag (2)": "description"}),
    ],
)
def test_a_doubtful_heading_is_refused_until_it_is_mapped(heading, message, mapping):
    data = f"{heading}\n{text(rows=CELLS)}"
    with pytest.raises(Unreadable, match=f"{message}.*--column"):
        read(data)
    assert read(data, columns=mapping).rows == EXPECTED


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "not a table"),
        (FORMATS["xlsx"][:900], "damaged"),
        (archive({"word/document.xml": "<a/>"}), "not a spreadsheet"),
        (FORMATS["HTML"][:200], "ends in the middle"),
        (FORMATS["UTF-16 tabs"][:-1], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_with_the_cause(data, message):
    with pytest.raises(Unreadable, match=message):
        read(data)


def test_a_workbook_that_unpacks_to_far_more_than_its_size_is_refused():
    with pytest.raises(Unreadable, match="unpacks to 70 MB"):
        read(archive({"xl/sharedStrings.xml": bytes(70_000_000)}))


def test_a_tiny_workbook_with_a_cell_in_the_far_corner_is_refused():
    def write(sheet):
        sheet.write("A1", "tag")
        sheet.write("XFD1048576", 1)

    with pytest.raises(Unreadable, match="row 1,048,576 and column 16,384"):
        read(xlsx(A=write))


@pytest.mark.parametrize("name", ["commas", "SAP list", "xlsx", "xls", "ods", "HTML"])
def test_too_many_rows_are_refused(name, monkeypatch):
    monkeypatch.setattr(base, "MAX_ROWS", 1)
    with pytest.raises(Unreadable, match="1 rows"):
        read(FORMATS[name])


def test_too_large_a_file_is_refused(monkeypatch):
    monkeypatch.setattr(base, "MAX_FILE_BYTES", 10**6)
    with pytest.raises(Unreadable, match="larger than 1 MB"):
        read(b"a" * (10**6 + 1))
