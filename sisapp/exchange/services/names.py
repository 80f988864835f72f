"""Finding what the register holds by the way that a file spells it."""

from collections.abc import Iterable
from functools import cached_property

from sisapp.exchange.reading.base import fold as letters_and_digits
from sisapp.exchange.reading.values import same_id
from sisapp.register.models import Entry, Facility, FormerKey, Tag
from sisapp.register.models.facility import fold


class Names:
    """Finds a name by any of its spellings, unless that fits two things."""

    def __init__(self, spellings: Iterable[tuple[str, str]]) -> None:
        """Each pair is a spelling and the name that it stands for. A later pair wins."""
        self.exact = {fold(spelling): name for spelling, name in spellings if spelling}
        self.loose: dict[str, str | None] = {}
        for spelling, name in self.exact.items():
            if self.loose.setdefault(key := same_id(spelling), name) != name:
                self.loose[key] = None

    @classmethod
    def of(
        cls, facility: Facility, model: type[Entry], coming: Iterable[str] = (), *, ids: bool = True
    ) -> "Names":
        """By name or earlier name and, with `ids`, a tag by its id in the maintenance system.

        `coming` are names that an earlier sheet of the same workbook would have added.
        """
        entries = model._default_manager.filter(facility=facility).order_by()
        by_id = Tag.objects.filter(facility=facility).values_list("external_id", "tag")
        others = by_id if ids and model is Tag else ()
        keys = [*coming, *entries.values_list(model.KEY, flat=True)]
        return cls([*FormerKey.names(facility, model), *others, *zip(keys, keys, strict=True)])

    def find(self, spelling: str | None) -> str | None:
        if not spelling or not self.exact:
            return None
        return self.exact.get(fold(spelling)) or self.loose.get(same_id(spelling))

    @cached_property
    def unpunctuated(self) -> dict[str, str]:
        return {letters_and_digits(spelling): name for spelling, name in self.exact.items()}

    def lookalike(self, spelling: str) -> str | None:
        """A name that differs only in punctuation. It may or may not be the same thing."""
        return self.unpunctuated.get(letters_and_digits(spelling))
