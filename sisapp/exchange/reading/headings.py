"""Which heading means which column."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from sisapp.core.units import split_heading

from .base import Cell, Column, Options, fold, missing, shown
from .known import EQUIPMENT_CLASS, KNOWN, PROBLEM_CODE, SEVERAL, WITH_COLUMN


class Meaning(NamedTuple):
    """A heading's column. The lowest rank wins: below 0 it was mapped, and 0 is our own name."""

    column: str = ""
    rank: int = 0


def labels(cells: Sequence[Cell]) -> list[str]:
    """A row as headings. SAP repeats `Description`, so later ones become `Description (2)`."""
    seen: Counter[str] = Counter()
    result = []
    for cell in cells:
        text = " ".join(shown(cell).split())
        seen[fold(text)] += 1
        result.append(f"{text} ({seen[fold(text)]})" if text and seen[fold(text)] > 1 else text)
    return result


class Headings:
    """The headings of one kind of file, with those that the user mapped (to "" for unread)."""

    def __init__(self, columns: Sequence[Column], options: Options) -> None:
        self.columns = columns
        names = [column.name for column in columns]
        known = dict(KNOWN)
        for name in names:
            known |= WITH_COLUMN.get(name, {})
        self.meanings: dict[str, Meaning] = {}
        self.stems: dict[str, Meaning] = {}  # Headings that are known once a unit follows them.
        for column in columns:
            for rank, heading in enumerate(known.get(column.name, "").split("|"), 2):
                self.meanings[fold(heading)] = Meaning(column.name, rank)
        for column in columns:
            self.meanings[fold(column.label)] = Meaning(column.name, 1)
            if column.quantity:
                self.meanings[fold(split_heading(column.label)[0])] = Meaning(column.name, 1)
                self.stems[fold(split_heading(column.name)[0])] = Meaning(column.name, 1)
        self.meanings |= {fold(name): Meaning(name) for name in names}
        self.meanings.pop("", None)
        measured = {column.name for column in columns if column.quantity}
        self.stems |= {key: x for key, x in self.meanings.items() if x.column in measured}
        self.own = {"", *map(fold, names)}
        self.saved = {fold(text): Meaning(name, -1) for text, name in options.saved_columns.items()}
        self.given = {fold(text): Meaning(name, -2) for text, name in options.columns.items()}
        self.knows = lru_cache(1000)(self._knows)

    def meaning(self, heading: Cell) -> Meaning:
        if exact := self.meanings.get(fold(heading)):
            return exact
        stem, unit = split_heading(shown(heading))
        return self.stems.get(fold(stem), Meaning()) if unit else Meaning()

    def _knows(self, cell: Cell) -> bool:
        key = fold(cell)
        return key in self.saved or key in self.given or bool(self.meaning(cell).column)

    def match(
        self, cells: Sequence[Cell], samples: Sequence[Sequence[Cell]] = ()
    ) -> tuple[dict[str, list[int]], list[str]]:
        """The positions to read for each column, and what the user has to settle.

        `samples` are the first rows below the headings.
        """
        names = labels(cells)
        # A mapping saved for another system's files must not bend one of our own.
        ours = self.own.issuperset(map(fold, names))
        mapped = self.given if ours else self.saved | self.given
        if PROBLEM_CODE in map(fold, names):
            mapped = dict.fromkeys(EQUIPMENT_CLASS, Meaning("", -1)) | mapped
        meanings = [
            mapped.get(fold(label)) or self._by_values(cell, at, samples)
            for at, (label, cell) in enumerate(zip(names, cells, strict=True))
        ]
        positions: dict[str, list[int]] = {}
        doubts = []
        for column in self.columns:
            name = column.name
            ranked = sorted((rank, at) for at, (of, rank) in enumerate(meanings) if of == name)
            best = [at for rank, at in ranked if rank == ranked[0][0]]
            if not ranked:
                doubts += self._missing(column, names, meanings)
            elif name == "code_group":
                # SAP heads several columns so, and each stands before its code.
                before = [at for at in best if "failure_mode" in dict(meanings[at + 1 : at + 2])]
                positions[name] = (before or best)[:1]
            elif (name in SEVERAL and ranked[0][0] != 0) or name == "status":
                positions[name] = [at for _, at in ranked]
            elif name == "description":
                # SAP puts each description after the thing that it describes.
                after = {"reference": 0, "tag": 2, "external_id": 2}
                positions[name] = [min(best, key=lambda at: after.get(meanings[at - 1].column, 1))]
            else:
                positions[name] = best[:1]
                if len(best) > 1:
                    doubts.append(
                        f"Both {names[best[0]]!r} and {names[best[1]]!r} could be the column "
                        f'{name}. Leave one unread, as in --column "{names[best[1]]}=".'
                    )
        return positions, doubts

    def _by_values(self, heading: Cell, at: int, samples: Sequence[Sequence[Cell]]) -> Meaning:
        """In a list of failure rates, a “Type” of A and B is the hardware type, not the name."""
        if fold(heading) == "type" and "hardwaretype" in self.own:
            values = [fold(row[at]) for row in samples if at < len(row) and row[at] != ""]
            if values and all(re.fullmatch("(type)?[ab]", value) for value in values):
                return Meaning("hardware_type", 1)
        return self.meaning(heading)

    def _missing(self, column: Column, names: list[str], meanings: list[Meaning]) -> list[str]:
        """A misspelt heading must not quietly leave its column at the default."""
        spare = {
            fold(x): x for x, meaning in zip(names, meanings, strict=True) if meaning == ("", 0)
        }
        name = column.name
        close = difflib.get_close_matches(fold(name), spare, n=1, cutoff=0.87)
        if close and column.shape != "unread":
            near = spare[close[0]]
            return [
                f"The heading {near!r} looks like the column {name}. Read it with "
                f'--column "{near}={name}", or leave it with --column "{near}=".'
            ]
        return [missing(name)] if column is self.columns[0] and column.required else []
