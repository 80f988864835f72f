"""An entry that holds a list has a row for each item in its file."""

from collections.abc import Iterable, Sequence
from typing import Any

from sisapp.exchange.reading import groups, sif_list
from sisapp.exchange.reading.base import Column
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.table import Table
from sisapp.register.resources import Resource, Row


class Items:
    """A flat list, whose items have the resource's `list_fields`."""

    columns: Sequence[Column] = ()  # Those that no field describes.

    def __init__(self, resource: Resource[Any]) -> None:
        self.names = list(resource.files.list_fields)

    def expand(self, table: Table, rows: list[Placed]) -> list[Placed]:
        """One row for each item, where the file has several items in a row."""
        return rows

    def from_rows(self, table: Table, rows: Sequence[Placed]) -> Sequence[Row]:
        items = ({name: row.get(name) for name in self.names} for _, row in rows)
        return [item for item in items if any(value is not None for value in item.values())]

    def to_rows(self, items: Any) -> Iterable[Row]:
        return list(items)


class VotedGroups(Items):
    """A SIF's structure, which is a tree."""

    columns = [*groups.COLUMNS, *sif_list.COLUMNS]

    def __init__(self, resource: Resource[Any]) -> None:
        self.names = groups.NAMES

    def expand(self, table: Table, rows: list[Placed]) -> list[Placed]:
        return sif_list.expand(table, rows)

    def from_rows(self, table: Table, rows: Sequence[Placed]) -> Sequence[Row]:
        return groups.from_rows(table, rows)

    def to_rows(self, items: Any) -> Iterable[Row]:
        return groups.to_rows(items)


def items_of(resource: Resource[Any]) -> Items:
    """A resource without a list has items without columns."""
    rules = resource.files
    return (VotedGroups if rules.list_column and not rules.list_fields else Items)(resource)
