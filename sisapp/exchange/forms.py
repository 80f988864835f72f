"""The forms of the import pages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from django import forms
from django.utils.text import capfirst

from sisapp.accounts.audit import Actor
from sisapp.core.forms import Form
from sisapp.exchange.models import Upload
from sisapp.exchange.reading import base
from sisapp.exchange.reading.base import Options, Unreadable, fold, shown
from sisapp.exchange.reading.headings import Headings
from sisapp.exchange.reading.table import Layout, choose, layouts
from sisapp.exchange.services.columns import columns_for, fields_of, file_resources
from sisapp.exchange.services.mapping import OwnWords, pairs, with_saved
from sisapp.register.models import DetectionMethod, FailureMode
from sisapp.register.values import label_of

# The messages name the command's options. A page has a field for each.
IN_PAGES = {
    r"Give --date-order .*": "Choose the date order in the options.",
    r"Give --decimal .*": "Choose the decimal mark in the options.",
    r"(?<=ive) --percent with the column's name": " it as percentages in the options",
    r"Read it with --column \".*?=\"\.": "Choose it among the columns, or leave it unread.",
    r"The column (\w+) is missing\. .*": r"No column is read as “\1”. Choose its heading under "
    "Columns and options, or add it to the file.",
    r'with --column "HEADING="': "among the columns",
    r", as in --column \".*?=\"": "",
    r", as in --encoding cp1251| with --(sheet|skip-unknown|m\w+-code)": " in the options",
    r" \(--date-order\)": "",
}


def for_page(message: str) -> str:
    for pattern, words in IN_PAGES.items():
        message = re.sub(pattern, words, message)
    return message


def lines_field(label: str, example: str) -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    help_text = f"One on each line, such as {example}"
    return forms.CharField(label=label, required=False, widget=widget, help_text=help_text)


def as_lines(given: Mapping[str, str]) -> str:
    return "\n".join(f"{theirs} = {ours}" for theirs, ours in given.items())


class UploadForm(Form):
    kind = forms.ChoiceField(label="The file holds")
    file = forms.FileField(
        max_length=255,
        help_text=f"CSV, Excel, ods or a list saved from SAP or Maximo, up to "
        f"{base.MAX_FILE_BYTES // 10**6} MB and {base.MAX_ROWS:,} rows.",
    )

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.resources = [
            (x.name, capfirst(x.plural)) for x in file_resources().values() if actor.can(x.role)
        ]
        self.fields["kind"].choices = self.resources  # type: ignore[attr-defined]

    def clean_file(self) -> Any:
        if (file := self.cleaned_data["file"]).size > base.MAX_FILE_BYTES:
            raise forms.ValidationError("The file is too large. Split it.")
        return file


class CodesForm(Form):
    modes = lines_field("Your codes for failure modes", "0010 = FTC")
    methods = lines_field("Your codes for detection methods", "FT = Functional test")

    def pairs_in(self, field: str) -> dict[str, str]:
        return pairs(self.cleaned_data.get(field, "").splitlines(), field)


class SavedMappingForm(CodesForm):
    def __init__(self, data: Any, *, saved: OwnWords) -> None:
        texts = {"modes": saved["modes"], "methods": saved["methods"], **saved["columns"]}
        super().__init__(data, initial={name: as_lines(given) for name, given in texts.items()})
        self.sections = {"": ["modes", "methods"], "Column headings": list(file_resources())}
        for name, resource in file_resources().items():
            if name == "failures" or name in saved["columns"]:
                self.fields[name] = lines_field(
                    capfirst(resource.plural), f"Our number = {resource.key}"
                )

    def mapping(self) -> OwnWords:
        return OwnWords(
            columns={name: self.pairs_in(name) for name in file_resources()},
            modes=self.pairs_in("modes"),
            methods=self.pairs_in("methods"),
        )


class ColumnsForm(CodesForm):
    """What each heading of an upload is read as, and the options."""

    sheet = forms.ChoiceField(required=False)
    date_order = forms.ChoiceField(
        required=False,
        choices=[
            ("", "As the column's dates show"),
            ("dmy", "Day first: 31/01/2024"),
            ("mdy", "Month first: 01/31/2024"),
            ("ymd", "Year first: 24-01-31"),
        ],
    )
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[
            ("", "As the column's numbers show"),
            ("comma", "Comma: 1,5"),
            ("point", "Point: 1.5"),
        ],
    )
    encoding = forms.RegexField(
        r"^[\w-]+$",
        label="Text encoding",
        max_length=30,
        required=False,
        help_text="Only if it is neither Unicode nor Western, such as cp1251.",
    )
    percent = forms.MultipleChoiceField(
        label="Percentages: read 6 as 6 % in", required=False, widget=forms.CheckboxSelectMultiple
    )
    skip_unknown = forms.BooleanField(
        label="Skip and list rows whose equipment is not in the register", required=False
    )
    remember = forms.BooleanField(
        label="Keep these columns and codes for the facility's later imports", required=False
    )
    sections = {
        "": ["sheet", "date_order", "decimal", "encoding", "percent", "skip_unknown", "modes",
             "methods", "remember"],
    }  # fmt: skip

    def __init__(self, data: Any, *, upload: Upload, actor: Actor) -> None:
        resource, self.given = file_resources()[upload.kind], Options(**upload.options)
        codes = {"modes": as_lines(self.given.modes), "methods": as_lines(self.given.methods)}
        super().__init__(data, initial=upload.options | codes)
        self.options = with_saved(self.given, upload.facility, resource)
        self.columns = columns_for(resource, self.options)
        self.layout: Layout | None = None
        self.doubts: list[str] = []
        found: list[Layout] = []
        try:
            found = layouts(bytes(upload.content), self.columns, self.options)
            self.layout = choose(found, self.columns, kind=resource.name, sheet=self.given.sheet)[0]
            self.doubts = list(map(for_page, self.layout.doubts))
        except Unreadable as error:
            self.doubts = [for_page(str(error))]

        sheets = [(layout.sheet.name, layout.sheet.name) for layout in found]
        shapes = {column.shape for column in self.columns}
        self.labels = {name: label_of(field) for name, field in fields_of(resource).items()}
        fractions = [(x.name, self._label(x.name)) for x in self.columns if x.shape == "fraction"]
        self.fields["sheet"].choices = [("", "Those that hold the table"), *sheets]  # type: ignore[attr-defined]
        self.fields["percent"].choices = fractions  # type: ignore[attr-defined]
        wanted = {
            "sheet": len(sheets) > 1,
            "date_order": "date" in shapes,
            "decimal": "number" in shapes,
            "percent": fractions,
            "skip_unknown": resource.files.is_record,
            "modes": FailureMode in resource.links.values(),
            "methods": DetectionMethod in resource.links.values(),
            "remember": actor.can_engineer,
        }
        self.fields = {name: field for name, field in self.fields.items() if wanted.get(name, True)}
        self.headings = self._add_headings(self.layout) if self.layout else []

    @property
    def lacking(self) -> list[str]:
        """The required columns that no heading was recognised as."""
        found = self.layout.positions if self.layout else {}
        return [self._label(x.name) for x in self.columns if x.required and not found.get(x.name)]

    def _label(self, name: str) -> str:
        return self.labels.get(name, capfirst(name.replace("_", " ")))

    def _add_headings(self, layout: Layout) -> list[tuple[str, list[str], forms.BoundField]]:
        """Each heading with some of its values and the field that says what it is."""
        choices = [("", "Not read")] + [
            (x.name, self._label(x.name) + " *" * x.required)
            for x in self.columns
            if x.shape != "unread"
        ]
        first = [cells for _, cells in islice(layout.body(), 20)]
        read_as, rows = self._read_as(layout.positions), []
        for at, heading in enumerate(layout.headings):
            if fold(heading):
                widget = forms.Select({"aria-label": f"Read {heading} as"})
                self.fields[f"at{at}"] = forms.ChoiceField(
                    choices=choices, required=False, initial=read_as.get(at), widget=widget
                )
                values = dict.fromkeys(shown(cells[at]) for cells in first if at < len(cells))
                rows.append((heading, list(filter(None, values))[:3], self[f"at{at}"]))
        return rows

    def _read_as(self, positions: Mapping[str, Sequence[int]]) -> dict[int, str]:
        read = {column.name for column in self.columns if column.shape != "unread"}
        return {at: name for name, some in positions.items() if name in read for at in some}

    def _mapped(self, layout: Layout) -> dict[str, str]:
        """The fewest headings that must be named for the file to be read as the form says."""
        mapped: dict[str, str] = {}
        while True:
            options = replace(self.options, columns=mapped)
            positions, doubts = Headings(self.columns, options).match(layout.cells)
            read_as = self._read_as(positions)
            more = {
                heading: chosen
                for at, heading in enumerate(layout.headings)
                if (chosen := self.cleaned_data.get(f"at{at}")) is not None
                and (chosen != read_as.get(at, "") or repr(heading) in "".join(doubts))
            }
            if more.keys() <= mapped.keys():
                return mapped
            mapped |= more

    @property
    def other_table(self) -> bool:
        """Whether the user chose another sheet or encoding, whose headings they have not seen."""
        return any(
            self.cleaned_data.get(x, "") != getattr(self.given, x) for x in ("sheet", "encoding")
        )

    def chosen(self) -> Options:
        plain = ["sheet", "encoding", "date_order", "decimal", "percent", "skip_unknown"]
        return Options(
            **{name: self.cleaned_data[name] for name in plain if name in self.fields},
            modes=self.pairs_in("modes"),
            methods=self.pairs_in("methods"),
            columns=self._mapped(self.layout) if self.layout and not self.other_table else {},
        )
