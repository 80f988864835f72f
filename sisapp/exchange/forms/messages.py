"""The reader's messages name the command's options. A page has a field for each."""

import re
from functools import cache

from sisapp.exchange.services.columns import fields_of, file_resources
from sisapp.register.values import label_of

IN_PAGES = {
    r"Give --date-order .*": "Choose the date order in the options.",
    r"Give --decimal .*": "Choose the decimal mark in the options.",
    r"(?<=ive) --percent with the column's name": " it as a percentage in the options",
    r"Read it with --column \".*?=\"\.": "Choose it among the columns, or leave it unread.",
    r"The column (\w+) is missing\. .*?=VALUE\"\.": r"No column is read as “\1”. Choose its "
    "heading under Columns and options, give it one value there, or add it to the file.",
    r'with --column "HEADING="': "among the columns",
    r", as in --column \".*?=\"": "",
    r'with --unit ".*?"': "under Columns and options",
    r'Say (which|what one holds) with --holds .*"\.': r"Say \1 under Columns and options.",
    r'as in --(?:mode-code) "(.*?)=(.*?)"': r"as in “\1 = \2” in the options",
    r", as in --encoding cp1251| with --(sheet|skip-unknown|m\w+-code)": " in the options",
    r' with --(prefix|overwrite|word ".*?")': " in the options",
    r" \(--date-order\)": "",
}


@cache
def _labels() -> dict[str, str]:
    every = (fields_of(resource).items() for resource in reversed(file_resources().values()))
    return {name: label_of(field) for fields in every for name, field in fields}


def for_page(message: str) -> str:
    for pattern, words in IN_PAGES.items():
        message = re.sub(pattern, words, message)
    # A column's name in files, such as test_months, becomes its label.
    return re.sub(r"\b[a-z]+(_[a-z]+)+\b", lambda name: _labels().get(name[0], name[0]), message)
