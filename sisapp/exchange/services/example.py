"""A small workbook to try the import with. The plant and all its figures are invented."""

from datetime import date

from sisapp.core import sheets

NAME = "example-workbook.xlsx"
_BUILT = date(2021, 9, 1)
_TAGS = [
    ("PT-11A", "Pressure transmitter", "Digester pressure", None),
    ("PT-11B", "Pressure transmitter", "Digester pressure", None),
    ("PT-12", "Pressure transmitter", "Gas holder pressure", "2 years"),
    ("LSH-21", "Level switch", "Condensate pot level", None),
    ("PLC-1", "Logic solver", "Safety PLC", None),
    ("XV-11", "Shutdown valve", "Digester feed", None),
    ("XY-11", "Solenoid valve", "Pilot of XV-11", None),
    ("XV-12", "Shutdown valve", "Digester feed, second valve", None),
    ("XY-12", "Solenoid valve", "Pilot of XV-12", None),
    ("K-21", "Motor contactor", "Gas blower", None),
]
_FEED = "XV-11 + XY-11, XV-12 + XY-12"
_SIFS = [
    ("SIF-1", "High pressure stops the feed", "PT-11A, PT-11B", "1oo2", _FEED, "1oo2", 2, 400, 1),
    ("SIF-2", "High condensate level stops the blower", "LSH-21", "1oo1", "K-21", "1oo1", 1, 40, 2),
]  # fmt: skip
_RATES = [
    ("Pressure transmitter", 60, 300, "B", "5 %"),
    ("Level switch", 200, 50, "A", "10 %"),
    ("Logic solver", 20, 900, "B", "2 %"),
    ("Shutdown valve", 1100, 0, "A", "10 %"),
    ("Solenoid valve", 300, 0, "A", "10 %"),
    ("Motor contactor", 250, 0, "A", "10 %"),
]
_EVERY_OTHER_YEAR = ("PT-12", "LSH-21", "K-21")


def example_workbook() -> bytes:
    """Its log runs up to last September, so that the plant's tests are never overdue."""
    today = date.today()
    days = [date(year, 9, 1) for year in range(_BUILT.year + 1, today.year + 1)]
    log: list[list[object]] = [
        [f"WO-{day.year}", day, tag, "Proof test", "Pass", None]
        for day in days
        for tag, *_ in _TAGS
        if day <= today and (tag not in _EVERY_OTHER_YEAR or day.year % 2)
    ]
    stuck = next(row for row in log if row[1:3] == [date(2023, 9, 1), "XV-12"])
    stuck[4:] = ["Fail - repaired", "Stem seized; freed and greased"]
    log.append(["WO-7", date(2024, 1, 17), "LSH-21", "Failure", "Spurious trip", "Ice in the pot"])
    return sheets.write_xlsx(
        {
            "Instruments": [
                ["Tag no.", "Instrument type", "Service", "Installed", "Test interval"],
                *(
                    [tag, type_, service, _BUILT, interval]
                    for tag, type_, service, interval in _TAGS
                ),
            ],
            "SIFs": [
                [
                    *("SIF no.", "Name", "Sensors", "Sensor voting", "Final elements", "FE voting"),
                    *("Target SIL", "Required RRF", "Test interval (years)", "Logic solver"),
                ],
                *([*sif, "PLC-1"] for sif in _SIFS),
            ],
            "Failure rates": [
                ["Device", "λDU (FIT)", "λDD (FIT)", "Type A/B", "β", "Data source"],
                *([*rates, "Invented for this example"] for rates in _RATES),
            ],
            "Log": [["Work order", "Date", "Tag", "Event", "Result", "Remarks"], *log],
        }
    )
