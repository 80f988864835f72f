from collections.abc import Iterable
from typing import Any

from django.utils.html import format_html

from sisapp.core.tables import Figure, Key, Table
from sisapp.core.templatetags.ui import badge
from sisapp.followup.indicators.definitions import INDICATORS, Reading
from sisapp.followup.indicators.services import Month


class ReadingColumn(Figure):
    """One indicator of a row that has `readings`. A missed target is marked."""

    def __init__(self, code: str, with_direction: bool, updating: bool) -> None:
        super().__init__(
            INDICATORS[code].label, accessor=f"readings__{code}__value", empty_values=()
        )
        self.code, self.with_direction, self.updating = code, with_direction, updating

    def render(self, record: Any) -> str:
        reading: Reading = record.readings[self.code]
        shown = reading.text
        if reading.met is False and not (self.updating and reading.value is None):
            shown = format_html(
                '{}<span class="visually-hidden"> misses its target of {}</span>',
                badge("warn", "No records" if reading.value is None else shown),
                reading.target_text,
            )
        if not (self.with_direction and reading.direction):
            return shown
        return format_html('{0}<div class="direction {1}">{1}</div>', shown, reading.direction)


def with_indicators(
    table: type[Table],
    codes: Iterable[str],
    *,
    with_direction: bool = False,
    updating: bool = False,
) -> type[Table]:
    """The table with a column for each of these indicators."""
    columns = {code: ReadingColumn(code, with_direction, updating) for code in codes}
    return type(table.__name__, (table,), columns)


class MonthTable(Table):
    month = Key("Month", accessor="period__start")

    def render_month(self, record: Month) -> str:
        return f"{record.period.start:%Y-%m}"
