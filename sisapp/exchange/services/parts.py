"""A file is imported in parts: the rows of one resource each. A workbook has several."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from sisapp.exchange.reading.base import Options, fold
from sisapp.exchange.reading.table import Table
from sisapp.exchange.services.names import Names
from sisapp.exchange.services.summary import ImportSummary
from sisapp.register.models import Entry, Facility
from sisapp.register.resources import Resource


@dataclass
class Part:
    resource: Resource[Any]
    table: Table


@dataclass
class Preparation:
    """What the parts of one import share while their rows are matched to the register."""

    facility: Facility
    options: Options
    summary: ImportSummary
    # The keys of earlier parts that were refused. Later rows must not fail for want of them.
    coming: dict[type[Entry], list[str]] = field(default_factory=lambda: defaultdict(list))

    def names(self, model: Any) -> Names:
        """The register's names of a model's entries, and the user's own words for them."""
        names = Names.of(self.facility, model, self.coming[model])
        words = self.options.words.get(model.KEY, {})
        own = [(word, name) for word, x in words.items() if fold(word) and (name := names.find(x))]
        return Names([*own, *names.exact.items()]) if own else names
