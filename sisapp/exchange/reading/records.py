"""Tell a table's records from its titles, page headers and totals, and account for every row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .base import Cell, Column, Fault, Place, Row, fold, shown
from .dates import is_date
from .layout import Layout, first_text, trimmed

TOTAL = re.compile(r"(?i)\*+|((grand |sub)?totals?|totalt|sum|summe|count|antall):?")
FOOTER = re.compile(
    r"(?i)(total|sum|page|side|printed|exported|generated|created|end of|number of|antall)[ :].*"
    r"|\d+ (rows?|records?|items?|entries|rader|poster)\b.*|[-=_*~` ]{3,}(csv|text)?"
)
TITLE, REPEATED = "The row is a title or a total.", "The row repeats the headings."


@dataclass
class Records:
    """Iterate over it once. After that, every other row is in `left_out` or in `faults`."""

    layout: Layout
    columns: Sequence[Column]
    left_out: list[Fault] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.block, at = self.layout.block, self.layout.positions
        self.needed = [at[x.name][0] for x in self.columns if x.required and x.name in at]
        self.titles = {_without_numbers(cells) for _, cells in self.block.above} - {""}

    def __iter__(self) -> Iterator[Row]:
        """The rows that are records, each at least as wide as the headings."""
        block = self.block
        width, named = len(block.cells), len(trimmed(block.cells))
        headings = [trimmed(cells) for _, cells in block.heading_rows]
        starts = {first_text(cells) for cells in headings}
        for row in block.above:
            self._above(row)
        # A lone word is the title of the table after it. Anywhere else it is a damaged record.
        lone: list[Row] = []
        for number, cells in block.body():
            padded = [*cells, *[""] * (width - len(cells))]
            filled = [cell for cell in padded if cell != ""]
            if filled[0] in starts and trimmed(cells) in headings:
                self._leave(lone, TITLE)
                self._leave([(number, cells)], REPEATED)
                lone = []
                continue
            yield from lone
            lone = []
            sparse = len(filled) <= 3 or any(padded[at] in ("", "-") for at in self.needed)
            if self._is_remark(padded) if sparse else _is_total(filled):
                self._leave([(number, cells)], TITLE)
            elif block.sheet.separator and len(padded) > width and any(padded[named:]):
                message = (
                    f"The row has more cells than the heading. Put quotes round any value that "
                    f"holds the separator {block.sheet.separator!r}."
                )
                self.faults.append(Fault(message, self._place(number), "", shown(filled[-1])))
            elif len(filled) == 1 < named and not re.search(r"\d", shown(filled[0])):
                lone = [(number, padded)]
            else:
                yield number, padded
        if block.end is None:
            yield from lone
        else:
            self._leave(lone, TITLE)

    def _place(self, number: int) -> Place:
        return Place(self.block.sheet.name, number)

    def _leave(self, rows: Sequence[Row], reason: str) -> None:
        self.left_out += [Fault(reason, self._place(n), "", first_text(x)) for n, x in rows]

    def _above(self, row: Row) -> None:
        number, cells = row[0], [*row[1], *[""] * len(self.block.cells)]
        days = [self.layout.positions.get(x.name, []) for x in self.columns if x.shape == "date"]
        dated = any(is_date(cells[at]) for positions in days for at in positions)
        if dated and len(self.needed) > 1 and all(cells[at] != "" for at in self.needed):
            message = (
                f"This looks like a record, but it stands above the headings in row "
                f"{self.block.row}. Move it below them, or delete it."
            )
            self.faults.append(Fault(message, self._place(number), "", first_text(cells)))
        else:
            self._leave([row], TITLE)

    def _is_remark(self, cells: Sequence[Cell]) -> bool:
        """Titles, totals and footers. Whatever could be a damaged record is not one."""
        filled = [shown(cell) for cell in cells if cell != ""]
        first = filled[0]
        if not fold("".join(filled)) or TOTAL.fullmatch(first):
            return True
        if _without_numbers(cells) in self.titles:
            return True
        if len(filled) <= 2 and FOOTER.fullmatch(first):
            return True
        sentence = len(first.split()) > 2 and len(re.findall(r"[,;|\t]", first)) < 2
        # Types and SIFs can have wordy names, so a lone name is never taken for a sentence.
        return len(filled) == 1 and sentence and "name" not in self.layout.positions


def _is_total(filled: Sequence[Cell]) -> bool:
    """A full row of sums, which must not become an equipment type called Total."""
    return bool(TOTAL.fullmatch(shown(filled[0]))) and not any(
        (is_date(cell) and not shown(cell).isdigit()) or re.match(r"[^\W\d]", shown(cell))
        for cell in filled[1:]
    )


def _without_numbers(cells: Sequence[Cell]) -> str:
    return re.sub(r"\d+", "", fold("".join(map(shown, cells))))
