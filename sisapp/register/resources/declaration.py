"""The part of a resource that says what it holds: a model, and the columns of a row."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar, cast

from django.db.models import QuerySet

from sisapp.register.models import Entry, Facility
from sisapp.register.models.catalogue import Term
from sisapp.register.models.facility import by_any_key, fold
from sisapp.register.values import Field, is_required

M = TypeVar("M", bound=Entry)
Row = Mapping[str, Any]  # plain values by column, with other things named by their keys
Linked = type[Entry] | type[Term]


class Declaration(Generic[M]):
    model: type[M]
    singular: ClassVar[str]
    plural: ClassVar[str]
    columns: ClassVar[tuple[str, ...]]  # what a row may hold; the key comes first
    derived: ClassVar[tuple[str, ...]] = ()  # fields that sisapp sets, shows and audits
    carried: ClassVar[tuple[str, ...]] = ()  # derived fields that an export takes to a new site
    calculated: ClassVar[tuple[str, ...]] = ()  # columns that a calculation reads

    def __init__(self) -> None:
        self.name, self.key = self.model.RESOURCE, self.model.KEY

    @cached_property
    def fields(self) -> dict[str, Field]:
        names = (*self.columns, *self.derived)
        return {name: cast(Field, self.model._meta.get_field(name)) for name in names}

    @cached_property
    def links(self) -> dict[str, Linked]:
        """The columns that name another thing, each with that thing's model."""
        return {
            name: cast(Linked, field.related_model)
            for name, field in self.fields.items()
            if field.is_relation
        }

    @cached_property
    def required(self) -> tuple[str, ...]:
        return tuple(name for name in self.columns if is_required(self.fields[name]))

    def all(self, facility: Facility) -> QuerySet[M]:
        """A facility's entries, ready for `row` and `get_absolute_url`."""
        entries = self.model._default_manager.filter(facility=facility)
        return entries.prefetch_related("facility", *self.links)

    def get(self, facility: Facility, key: str) -> M:
        """The entry with this key or earlier name, or `DoesNotExist`."""
        for entry in by_any_key(self.all(facility), facility, [fold(key)]).values():
            return entry
        raise self.model.DoesNotExist

    def in_use(self, facility: Facility, column: str) -> bool:
        """Pages leave out a column that belongs to a feature which the facility does not use."""
        return True

    def row(self, entry: M) -> dict[str, Any]:
        """The columns and derived fields as plain values. `save` reads this back unchanged."""
        row = {name: getattr(entry, name) for name in self.fields}
        for name in self.links:
            row[name] = row[name] and str(row[name])
        return row
