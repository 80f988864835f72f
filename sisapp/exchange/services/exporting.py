"""Lists as files that `import` reads back unchanged, and empty templates of them."""

from collections.abc import Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from sisapp.core import sheets
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.reading import groups
from sisapp.exchange.reading.base import Options
from sisapp.exchange.services.columns import columns_for, written_columns
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS, Resource
from sisapp.register.values import label_of

SHAPES = {
    "date": "A date, such as 2025-12-31",
    "number": "A number",
    "fraction": "From 0 to 1, or with %",
    "sil": "1, 2, 3 or 4",
    "voting": "Such as 2oo3",
    "yes_no": "yes or no",
}
STRUCTURE = {
    "subsystem": "The part of the SIF that the group is in.",
    "group": "Any label. A SIF's groups are in series.",
    "voting": "The group votes over its channels.",
    "beta": "The group's β. Blank: its types'.",
    "beta_d": "The group's βD.",
    "c_factor": "Blank: the method's own factor for the voting.",
    "channel": "Any label. A channel's members are in series.",
    "tag": "One member of the channel. Write one row for each.",
    "subgroup": "In place of a tag: the label of another group, which is nested here.",
}


def export_file(
    facility: Facility, kind: Resource[Any], format: str, filters: Mapping[str, Any] | None = None
) -> bytes:
    """`filters` are those of the kind's list. What we work out, such as the class, comes last."""
    request: Any = SimpleNamespace(facility=facility)
    found = kind.filters(filters or {}, kind.all(facility), request=request)
    if not found.is_valid():
        raise Refused(Problem(errors[0], name) for name, errors in found.errors.items())
    names = [*written_columns(kind), *kind.derived]

    def rows() -> Iterator[Sequence[object]]:
        yield names
        for entry in found.qs.iterator(chunk_size=2000):
            row = kind.row(entry)
            for member in (kind is SIFS and list(groups.to_rows(entry.groups))) or [{}]:
                yield [member.get(name, row.get(name)) for name in names]

    return sheets.write(rows(), format=format, name=kind.name)


def template_file(kind: Resource[Any], format: str) -> bytes:
    """The headings alone. A workbook also has a sheet that explains each column."""
    names = written_columns(kind)
    if format == "csv":
        return sheets.write_csv([names])
    columns = {column.name: column for column in columns_for(kind, Options())}
    guide: list[Sequence[object]] = [["Column", "Required", "Values", "Meaning"]]
    for name in names:
        column, field = columns[name], kind.fields.get(name)
        choices = ", ".join(map(str, dict.fromkeys(column.choices.values())))
        meaning = f"{label_of(field)}. {field.help_text}".strip() if field else STRUCTURE[name]
        guide.append([name, column.required, choices or SHAPES.get(column.shape, "Text"), meaning])
    return sheets.write_xlsx({kind.name: [names], "Guide": guide})
