"""The reader's messages name the command's options. A page has a field for each."""

import re

IN_PAGES = {
    r"Give --date-order .*": "Choose the date order in the options.",
    r"Give --decimal .*": "Choose the decimal mark in the options.",
    r"(?<=ive) --percent with the column's name": " it as percentages in the options",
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


def for_page(message: str) -> str:
    for pattern, words in IN_PAGES.items():
        message = re.sub(pattern, words, message)
    return message
