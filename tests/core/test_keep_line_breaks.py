from io import BytesIO

from python_calamine import CalamineWorkbook

from sisapp.core import sheets


def test_line_breaks_from_a_browser_come_back_from_a_workbook_as_they_went_in():
    """xlsx holds a carriage return as _x000D_, which python-calamine 0.5.0 left in the text."""
    rows = [["description"], ["first\r\nsecond"], ["not_x000D_a break"]]
    book = CalamineWorkbook.from_filelike(BytesIO(sheets.write(rows, format="xlsx", name="Text")))
    assert book.get_sheet_by_index(0).to_python() == rows
