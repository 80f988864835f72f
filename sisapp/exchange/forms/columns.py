"""The form that says how an uploaded file is read: its sheets, its columns and the options."""

from typing import Any

from django import forms

from sisapp.accounts.audit import Actor
from sisapp.exchange.forms.messages import for_page
from sisapp.exchange.forms.tables import TableFields
from sisapp.exchange.forms.words import CodesForm, as_lines, words_as_lines
from sisapp.exchange.models import Upload
from sisapp.exchange.reading.base import Options, Unreadable
from sisapp.exchange.services.columns import WORKBOOK, file_resources
from sisapp.exchange.services.uploads import Plans, plans_of

# The options that a field holds as they are. Django's forms have a `prefix` of their own.
PLAIN = {
    **{name: name for name in ("sheet", "encoding", "date_order", "decimal", "percent")},
    "skip_unknown": "skip_unknown",
    "reference_prefix": "prefix",
    "overwrite": "overwrite",
}


class ColumnsForm(CodesForm):
    sheet = forms.ChoiceField(required=False)
    date_order = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Work it out from the dates"),
            ("dmy", "Day first: 31/01/2024"),
            ("mdy", "Month first: 01/31/2024"),
            ("ymd", "Year first: 24-01-31"),
        ],
    )
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[
            ("", "Work it out from the numbers"),
            ("comma", "Comma: 1,5"),
            ("point", "Point: 1.5"),
        ],
    )
    encoding = forms.RegexField(
        r"^[\w-]+$",
        label="Text encoding",
        max_length=30,
        required=False,
        help_text="Give one, such as cp1251, only if a text file's letters look wrong.",
    )
    percent = forms.MultipleChoiceField(
        label="Columns in which 6 means 6 %", required=False, widget=forms.CheckboxSelectMultiple
    )
    skip_unknown = forms.BooleanField(
        label="Skip and list rows whose equipment is not in the register", required=False
    )
    reference_prefix = forms.CharField(
        label="Prefix for the references",
        max_length=20,
        required=False,
        help_text="For a log that starts at 1 each year, such as 2025-",
    )
    overwrite = forms.BooleanField(
        label="Overwrite a record that has the same reference and another tag", required=False
    )
    remember = forms.BooleanField(
        label="Keep these columns and codes for the facility's later imports", required=False
    )
    sections = {"": [*PLAIN, "modes", "methods", "words", "remember"]}

    def __init__(self, data: Any, *, upload: Upload, actor: Actor) -> None:
        self.given, self.is_workbook = Options(**upload.options), upload.kind == WORKBOOK
        codes = {
            "modes": as_lines(self.given.modes),
            "methods": as_lines(self.given.methods),
            "words": words_as_lines(self.given.words),
        }
        super().__init__(
            data, initial={field: getattr(self.given, x) for field, x in PLAIN.items()} | codes
        )
        try:
            plans = plans_of(upload, self.given)
        except Unreadable as error:
            plans = Plans([], [], str(error))
        self.doubt = for_page(plans.doubt)

        columns = {x.name: x for plan in plans.tables for x in plan.columns}
        read = {name for plan in plans.tables for name in plan.layout.positions}
        shapes = {column.shape for column in columns.values()}
        shares = [(x.name, x.label or x.name) for x in columns.values() if x.shape == "fraction"]
        if self.is_workbook:
            shares = [(name, label) for name, label in shares if name in read]
        sheets = [("", "Every sheet that has the list"), *((x, x) for x in plans.sheets)]
        self.fields["sheet"].choices = sheets  # type: ignore[attr-defined]
        self.fields["percent"].choices = shares  # type: ignore[attr-defined]
        records = self.is_workbook or file_resources()[upload.kind].files.is_record
        wanted = {
            "sheet": len(plans.sheets) > 1,
            "date_order": "date" in shapes,
            "decimal": "number" in shapes,
            "percent": shares,
            **dict.fromkeys(["skip_unknown", "reference_prefix", "overwrite"], records),
            "modes": "failure_mode" in columns,
            "methods": "detection" in columns,
            "remember": actor.can_engineer and upload.facility_id,
        }
        self.fields = {name: field for name, field in self.fields.items() if wanted.get(name, True)}
        self.tables = [
            TableFields(self, plan, f"t{n}" if n else "", f"{plan.name}!" * self.is_workbook)
            for n, plan in enumerate(plans.tables)
        ]

    def _changed(self) -> list[TableFields]:
        return [table for table in self.tables if table.chosen_holds != table.plan.holds]

    @property
    def other_file(self) -> bool:
        names = ("sheet", "encoding")
        return any(self.cleaned_data.get(x, "") != getattr(self.given, x) for x in names)

    @property
    def other_table(self) -> bool:
        """Whether the user's choice brings up columns that they have not seen."""
        return self.other_file or any(table.chosen_holds for table in self._changed())

    def chosen(self) -> Options:
        changed = self._changed()
        same = [] if self.other_file else [table for table in self.tables if table not in changed]
        named = [] if self.other_file or not self.is_workbook else self.tables
        return Options(
            **{x: self.cleaned_data[field] for field, x in PLAIN.items() if field in self.fields},
            modes=self.pairs_in("modes"),
            methods=self.pairs_in("methods"),
            words=self.own_words(),
            mapped_in_months=False,
            holds={x.plan.name: x.chosen_holds for x in named},
            columns={k: x for table in same for k, x in table.chosen_columns().items()},
            units={k: x for table in same for k, x in table.chosen_units().items()},
            constants={k: x for table in same for k, x in table.chosen_constants().items()},
        )
