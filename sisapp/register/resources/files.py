"""What import and export need to know of a resource beyond its columns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import ClassVar, Generic

from sisapp.register.models import Facility
from sisapp.register.resources.declaration import M, Row
from sisapp.register.values import Field

Merge = Callable[[Sequence[Row]], Row]


class FileRules(Generic[M]):
    """A resource names its rules in `files`. These defaults give one row for each entry.

    An entry that holds a list, such as a procedure's steps, names that column in `list_column` and
    describes one item in `list_fields`. Its file has a row for each item, and the rows that share
    a key are one entry. `save` then gets the list as dictionaries of those fields.
    """

    order: ClassVar[int] = 40  # Files are imported from low to high, so that their links resolve.
    list_column: ClassVar[str] = ""
    list_fields: ClassVar[Mapping[str, Field]] = {}
    # A record comes from a maintenance system: its row may have a status that cancels it, or be
    # about equipment outside the register, and a long file of records is saved in batches.
    is_record: ClassVar[bool] = False
    starts_facility: ClassVar[bool] = False  # The command creates a facility that it does not find.
    must_agree: ClassVar[tuple[str, ...]] = ()  # Columns in which rows to merge may not differ.

    def merger(self, facility: Facility) -> Merge | None:
        """What makes one row of several with the same key. Without it they must be identical."""
        return None

    def cancelled(self, reason: str) -> Row:
        """The values that take a record out of the count."""
        return {}

    def remarks(self, entry: M, row: Row) -> Iterator[str]:
        """Where a saved entry does not count as its row would lead the user to think."""
        return iter(())


class TypeFiles(FileRules[M]):
    order, starts_facility = 10, True


class TagFiles(FileRules[M]):
    order, starts_facility = 20, True


class SifFiles(FileRules[M]):
    order, list_column = 30, "groups"
