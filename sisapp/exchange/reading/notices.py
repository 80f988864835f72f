"""What the user is told about how a column was read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from calc.engine.inputs import listed
from sisapp.core import units

from .base import Cell, Column, Place, fold, shown
from .dates import PLACEHOLDERS, maybe_swapped


def rows_listed(places: Sequence[Place], most: int = 10) -> str:
    """As `rows 3, 4 and 9`, with the sheet's name where there is one."""
    by_sheet: dict[str, list[str]] = {}
    for sheet, row in places:
        by_sheet.setdefault(sheet, []).append(str(row))
    return "; ".join(
        f"{f'sheet {sheet}, ' if sheet else ''}row{'s' * (len(rows) > 1)} {listed(rows, most)}"
        for sheet, rows in by_sheet.items()
    )


@dataclass(frozen=True)
class ReadColumn:
    """A column's cell in each row, and each distinct cell's value or error."""

    column: Column
    heading: str
    unit: str
    places: Sequence[Place]
    cells: Sequence[Cell]
    values: Mapping[Cell, object]

    def _where(self, some: Sequence[Cell]) -> str:
        wanted = set(some)
        return rows_listed(
            [x for x, cell in zip(self.places, self.cells, strict=True) if cell in wanted]
        )

    def notes(self) -> Iterator[str]:
        blanks = [shown(cell) for cell, x in self.values.items() if x is None and fold(cell)]
        if blanks:
            yield f"Read as blank in the column {self.heading}: {listed(blanks, 5)}."
        quantity = self.column.quantity
        numbers = {cell: x for cell, x in self.values.items() if isinstance(x, float)}
        if quantity in ("", units.SHARE) or not numbers:
            return
        with_units = [x for x in numbers if units.split_amount(shown(x), quantity)[1]]
        rescaled = self.unit and units.factor(self.unit, quantity) != 1
        if some := with_units + [x for x in numbers if rescaled and x not in with_units][:1]:
            pairs = (
                f"{shown(cell)}{'' if cell in with_units else f' ({self.unit})'} is stored as "
                f"{numbers[cell]:.6g} {quantity}"
                for cell in some[:6]
            )
            yield f"In the column {self.heading}, {', '.join(pairs)}."

    def warnings(self) -> Iterator[str]:
        quantity = self.column.quantity
        bare = (
            isinstance(value, float) and not units.split_amount(shown(cell), quantity)[1]
            for cell, value in self.values.items()
        )
        own = fold(self.heading) == fold(self.column.name)
        if quantity not in ("", units.SHARE) and not (self.unit or own) and any(bare):
            stored = quantity if quantity.startswith("per ") else f"in {quantity}"
            yield f"The column {self.heading} names no unit, and is read {stored}."
        if self.column.shape != "date":
            return
        if swapped := maybe_swapped([cell for cell in self.values if cell != ""]):
            yield (
                f"In the column {self.heading}, some dates are text and others are not. In the "
                f"others, the spreadsheet may have swapped day and month: {self._where(swapped)}."
            )
        for day in sorted(PLACEHOLDERS):
            if some := [cell for cell, value in self.values.items() if value == day]:
                yield (
                    f"In the column {self.heading}, {day} looks like a placeholder for an unknown "
                    f"date, and is read as a real one: {self._where(some)}."
                )
