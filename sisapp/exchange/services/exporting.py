"""Lists as files that `import` reads back unchanged, and empty templates of them."""

from collections.abc import Iterator, Sequence
from datetime import date
from types import SimpleNamespace
from typing import Any

from django.http import Http404, HttpResponse

from sisapp.core import jobs, sheets
from sisapp.core.database import snapshot
from sisapp.core.errors import Problem, Refused
from sisapp.core.lists import is_large
from sisapp.exchange.reading.base import Options
from sisapp.exchange.services.columns import columns_for, fields_of, file_resource, written_columns
from sisapp.exchange.services.lists import items_of
from sisapp.exchange.services.status import status_workbook
from sisapp.register.models import Facility
from sisapp.register.resources import Resource, Row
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
    facility: Facility, resource: Resource[Any], format: str, filters: Row | None = None
) -> bytes:
    """`filters` are those of the resource's list. Derived fields, such as the class, come last."""
    request: Any = SimpleNamespace(facility=facility)
    filtered = resource.filters(filters or {}, resource.all(facility), request=request)
    if not filtered.is_valid():
        raise Refused(Problem(errors[0], name) for name, errors in filtered.errors.items())
    names = [*written_columns(resource), *resource.derived]
    items, list_column = items_of(resource), resource.files.list_column

    def rows() -> Iterator[Sequence[object]]:
        yield names
        for entry in filtered.qs.iterator(chunk_size=2000):
            row = resource.row(entry)
            for member in list(items.to_rows(row.get(list_column, ()))) or [{}]:
                yield [member.get(name, row.get(name)) for name in names]

    with snapshot():  # A pooler keeps the rows' cursor only within a transaction.
        return sheets.write(rows(), format=format, name=resource.name)


def template_file(resource: Resource[Any], format: str) -> bytes:
    """The headings alone. A workbook also has a sheet that explains each column."""
    names = written_columns(resource)
    if format == "csv":
        return sheets.write_csv([names])
    columns = {column.name: column for column in columns_for(resource, Options())}
    guide: list[Sequence[object]] = [["Column", "Required", "Values", "Meaning"]]
    for name in names:
        column, field = columns[name], fields_of(resource).get(name)
        choices = ", ".join(map(str, dict.fromkeys(column.choices.values())))
        meaning = f"{label_of(field)}. {field.help_text}".strip() if field else STRUCTURE[name]
        guide.append(
            [name, name in resource.required, choices or SHAPES.get(column.shape, "Text"), meaning]
        )
    return sheets.write_xlsx({resource.name: [names], "Guide": guide})


def check_format(format: str) -> str:
    if format not in sheets.CONTENT_TYPES:
        raise Http404("There is no such kind of file.")
    return format


def exported(facility: Facility, name: str, format: str, query: Row) -> HttpResponse:
    """A list with the query's filters, or `status.xlsx` with its `as_of`."""
    if (name, format) == ("status", "xlsx"):
        try:
            day = date.fromisoformat(query["as_of"]) if query.get("as_of") else None
        except ValueError:
            raise Refused("Must be a date, written as 2025-12-31.", "as_of") from None
        content = jobs.call(_status_file, facility, day)
    elif is_large(file_resource(name).all(facility)):
        content = jobs.call(_list_file, facility, name, format, dict(query.items()))
    else:
        content = _list_file(facility, name, format, query)
    return sheets.download(content, f"{facility.code}-{name}.{format}")


@jobs.job
def _status_file(facility: Facility, day: date | None) -> bytes:
    return status_workbook(facility, day)


@jobs.job
def _list_file(facility: Facility, name: str, format: str, query: Row) -> bytes:
    return export_file(facility, file_resource(name), check_format(format), query)
