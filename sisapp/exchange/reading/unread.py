"""The columns that are not read, and whether one of them seems to say what would count."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from .base import Cell, Column, Options, Place, fold
from .headings import Headings
from .layout import Layout
from .notices import rows_listed
from .statuses import is_cancelled

# The values that make a plant look safer when they are lost.
TELLING = ("fail", "partial", "DU")
FLAG = re.compile(r"(?i)delet|cancel|void|\b(in)?active\b|in service|lvorm|slettet")


class UnreadColumns:
    """Show it each record, and then ask what to say."""

    def __init__(self, layout: Layout, columns: Sequence[Column]) -> None:
        self.layout, self.columns, headings = layout, columns, layout.block.headings
        used = {at for positions in layout.positions.values() for at in positions}
        self.headings = {at: text for at, text in enumerate(headings) if text and at not in used}
        self.words = {
            word
            for column in columns
            for word, meaning in column.choices.items()
            if meaning in TELLING and len(word) > 1
        }
        self.told: dict[tuple[int, Cell], list[Place]] = defaultdict(list)
        self._tells = lru_cache(10_000)(self._is_telling)

    def _is_telling(self, cell: Cell) -> bool:
        short = isinstance(cell, str) and len(cell) < 30
        return short and (fold(cell) in self.words or is_cancelled(str(cell)))

    def see(self, number: int, cells: Sequence[Cell]) -> None:
        for at in self.headings:
            if self._tells(cells[at]):
                self.told[at, cells[at]].append(Place(self.layout.block.sheet.name, number))

    def notes(self) -> Iterator[str]:
        if self.headings:
            where = self.layout.block.sheet.name and f" in “{self.layout.block.sheet.name}”"
            yield f"Columns not read{where}: {', '.join(self.headings.values())}."

    def warnings(self) -> Iterator[str]:
        for (at, cell), places in list(self.told.items())[:10]:
            where = rows_listed(places)
            yield f"The column {self.headings[at]} is not read, but says “{cell}” in {where}."
        every, positions = self.layout.block.headings, self.layout.positions
        firsts = (every[at[0]] for name, at in positions.items() if name != "description")
        read = {_without_number(heading): heading for heading in firsts}
        lacking = {x.name for x in self.columns if x.quantity and x.name not in positions}
        known = Headings(self.columns, Options())
        for heading in self.headings.values():
            stem = re.sub(r"[(\[].*| .$", "", heading)
            if stem != heading and known.meaning(stem).column in lacking:
                yield f"The column {heading} is not read, because only “{stem.strip()}” is known."
            elif FLAG.search(heading):
                yield f"The column {heading} is not read, so the rows that it marks count too."
            elif twin := read.get(_without_number(heading)):
                yield f"The column {twin} is read, but the column {heading} is not."


def _without_number(heading: str) -> str:
    """So that “Final element 1” and “Final element 2” meet."""
    return fold(heading).rstrip("0123456789")
