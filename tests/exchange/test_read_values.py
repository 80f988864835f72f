from datetime import date, datetime, time

import pytest

from sisapp.exchange.reading.base import Column, Options, Sheet, fold
from sisapp.exchange.reading.values import parser

MODES = {"ftc": "FTC", fold("Fails to close on demand"): "FTC", "fto": "FTO"}


def column(shape, *cells, heading="x", separator=";", **options):
    known = Column("x", shape, choices=MODES)
    parse = parser(
        known, cells, Options(**options), heading=heading, sheet=Sheet(list, separator=separator)
    )
    return [parse(cell) for cell in cells]


@pytest.mark.parametrize(
    ("shape", "expected", "spellings"),
    [
        ("reference", "10004711", [10004711.0, "'10004711", "000010004711", "10004711.0"]),
        (
            "reference",
            "10004711",
            ["1.0004711E+07", "10,004,711", "10 004 711", "１０００４７１１"],
        ),
        ("reference", "7", ["7.0", "7,0", 7.0]),
        ("reference", None, ["NaN", "NULL"]),
        ("id", "007", ["007", "'007"]),
        ("id", "27.001.002", ["27.001.002"]),
        ("number", 5e-7, ["5,00E-07", "5.0e-7", "0,0000005", 5e-7, "5 x 10^-7", "5·10⁻⁷"]),
        ("number", 1234.5, ["1.234,5", "1,234.5", "1\xa0234,5", "1234,5"]),
        ("fraction", 0.06, ["6 %", "6%", "6,0 %", "0,060", ".06", 0.06]),
        ("sil", 2, ["SIL 2", "sil2", "SIL-2", 2.0, "2", "2.00E+00"]),
        ("voting", "2oo3", ["2oo3", "2OO3", "2003", 2003.0, "2 of 3", "2-out-of-3", "2 av 3"]),
        ("voting", "10oo10", ["100010"]),
        ("yes_no", True, ["Yes", "ja", "X", "TRUE", 1.0]),
        ("yes_no", False, ["no", "Nei", "0"]),
        ("choice", "FTC", ["ftc", "FAILS TO CLOSE ON DEMAND", "FTC - Fails to close on demand"]),
        ("choice", "FTC", ["Fails to close on demand (FTC)"]),
        ("date", date(2023, 4, 3), ["2023-04-03", "03.04.2023", "3.4.23", "2023/4/3", "20230403"]),
        ("date", date(2023, 4, 3), ["3 Apr 2023", "03-APR-23", "April 3, 2023", "3. april 2023"]),
        ("date", date(2023, 4, 3), [45019.0, "45019", datetime(2023, 4, 3, 9), date(2023, 4, 3)]),
        ("date", date(2023, 4, 3), ["2023-04-03T00:30:00+02:00", "03.04.2023 kl. 14.30"]),
        ("date", date(2023, 4, 13), ["4/13/2023 6:00 PM", 45029.75]),
        ("date", date(2024, 8, 5), ["5 août 2024", "5 aug. 2024", "5 de agosto de 2024"]),
        ("date", date(2024, 3, 5), ["5 mrt 2024", "5. März 2024", "2024-03-05 23:30 CEST"]),
        ("date", None, ["00.00.0000", "-", "N/A", "31.12.9999", date.max, "12/31/9999 11:59 PM"]),
        ("date", None, [0.0, time(0), "00.01.1900", date(1899, 12, 30), "0001-01-01T00:00:00"]),
        ("number", None, ["N/A", "n.a.", "NA", "none"]),
    ],
)
def test_the_usual_spellings_give_one_value(shape, expected, spellings):
    assert [column(shape, cell)[0] for cell in spellings] == [expected] * len(spellings)


@pytest.mark.parametrize(
    ("shape", "cell", "reason"),
    [
        ("reference", "1.00047E+07", "digits are lost"),
        ("reference", 1.2345678901234567e17, "digits are lost"),
        ("id", date(2023, 1, 2), "made a date"),
        ("number", "NaN", "not a number"),
        ("number", "1e999", "out of range"),
        ("number", "1,2,3", "not a number"),
        ("number", "6 %", "not a percentage"),
        ("number", "#DIV/0!", "spreadsheet error"),
        ("sil", "SIL 5", "not a SIL"),
        ("voting", "1oo2D", "not a voting"),
        ("choice", "FTO - Fails to close on demand", "Use one of: FTC, FTO"),
        ("date", "31.02.2023", "not a date"),
        ("date", "04.13.2023", "not a date"),
        ("date", "2023", "not a date"),
    ],
)
def test_a_bad_value_is_refused_with_the_reason(shape, cell, reason):
    with pytest.raises(ValueError, match=reason):
        column(shape, cell)


def test_one_date_settles_the_order_of_its_column():
    assert column("date", "03/04/2022", "13/04/2022")[0] == date(2022, 4, 3)
    assert column("date", "03/04/2022", "04/13/2022")[0] == date(2022, 3, 4)
    assert column("date", "04/04/2022") == [date(2022, 4, 4)]
    with pytest.raises(ValueError, match="mixes day and month"):
        column("date", "13/04/2022", "04/13/2022")


def test_one_number_settles_the_decimal_mark_of_its_column():
    assert column("number", "1,500", "0,5") == [1.5, 0.5]
    assert column("number", "1,500", "0.5") == [1500, 0.5]
    assert column("number", "1.125", separator=",") == [1.125]


@pytest.mark.parametrize(
    ("shape", "cell", "option", "settled", "expected"),
    [
        ("date", "03/04/2022", "--date-order", {"date_order": "mdy"}, date(2022, 3, 4)),
        ("date", "14-03-23", "--date-order ymd", {"date_order": "dmy"}, date(2023, 3, 14)),
        ("number", "1,500", "--decimal", {"decimal": "comma"}, 1.5),
        ("number", "1.500", "--decimal", {"decimal": "comma"}, 1500),
        ("fraction", "6", "--percent", {"percent": ["x"]}, 0.06),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(shape, cell, option, settled, expected):
    with pytest.raises(ValueError, match=option):
        column(shape, cell)
    assert column(shape, cell, **settled) == [expected]


@pytest.mark.parametrize(
    ("cell", "order"),
    [("23.04.05", "ymd"), ("23/04/05", "ymd"), ("23-Apr-05", "ymd"), ("04.05.2023", "mdy")],
)
def test_a_given_date_order_is_obeyed_whatever_the_marks(cell, order):
    assert column("date", cell, date_order=order) == [date(2023, 4, 5)]


def test_a_percent_sign_in_the_heading_never_makes_beta_a_hundred_times_too_small():
    assert column("fraction", "6", "0,5", heading="beta (%)") == [0.06, 0.005]
    with pytest.raises(ValueError, match="heading says %"):
        column("fraction", 0.06, heading="beta (%)")
