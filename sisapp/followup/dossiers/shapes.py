"""A dossier as the API and the command give it: the tables of its pages."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated

from sisapp.core.shapes import Shape, about
from sisapp.followup.dossiers.services import Dossier


class PriorUse(Shape, frozen=True):
    type: str
    as_of: date
    tables: Annotated[
        Mapping[str, Sequence[Sequence[object]]],
        about("By name, as in its workbook. The first row of each holds the headings."),
    ]

    @staticmethod
    def of(dossier: Dossier) -> "PriorUse":
        tables = {table.name: list(table.values()) for table in dossier.tables()}
        return PriorUse(dossier.type.type, dossier.plant.as_of, tables)
