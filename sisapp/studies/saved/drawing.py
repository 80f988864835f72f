"""Lays out the event tree and the risk graph."""

from collections.abc import Sequence
from itertools import groupby
from textwrap import wrap
from typing import NamedTuple

ROOT, STEP, ROW, LINE = 24, 118, 30, 15


class Leaf(NamedTuple):
    """One way through a tree: its label at each step (blank runs straight on), and its cells."""

    labels: Sequence[str]
    cells: Sequence[str]
    marked: bool = False
    boxed: int | None = None


class Tree(NamedTuple):
    """What `tree.html` draws, in pixels."""

    width: int
    height: int
    lines: list[tuple[bool, str]]  # whether it is marked, and its SVG path
    texts: list[tuple[float, float, str, str]]  # x, y, text and CSS class
    boxes: list[tuple[int, int, int]]  # x, y and width


def draw_tree(
    steps: Sequence[str], columns: Sequence[tuple[str, int]], leaves: Sequence[Leaf]
) -> Tree:
    """`steps` head the forks. `columns` are the cells' headings and widths."""
    headings = [
        [line for part in step.split("\n") for line in wrap(part, 16, max_lines=3, placeholder="…")]
        for step in steps
    ]
    top = LINE * max(map(len, headings), default=1)
    ys = [top + ROW * (index + 1) for index in range(len(leaves))]
    lines: list[tuple[bool, str]] = []
    texts: list[tuple[float, float, str, str]] = []

    def branch(members: list[int], depth: int) -> tuple[float, bool]:
        """Draw what follows a fork; return its height and whether a marked way runs through."""
        x = ROOT + STEP * depth
        if depth == len(steps):
            return ys[members[0]], leaves[members[0]].marked
        forks = [
            (label, *branch(list(group), depth + 1))
            for label, group in groupby(members, lambda index: leaves[index].labels[depth])
        ]
        middle = (forks[0][1] + forks[-1][1]) / 2
        for label, y, marked in forks:
            lines.append((marked, f"M{x} {middle}V{y}h{STEP}"))
            texts.append((x + 8, y - 5, label, "marked" * marked))
        return middle, any(marked for *_, marked in forks)

    start, marked = branch(list(range(len(leaves))), 0)
    lines.append((marked, f"M0 {start}h{ROOT}"))
    for depth, heading in enumerate(headings):
        for up, line in enumerate(reversed(heading)):
            texts.append((ROOT + STEP * depth + 8, top - 3 - LINE * up, line, "heading"))
    x, boxes = ROOT + STEP * len(steps) + 14, []
    for column, (title, width) in enumerate(columns):
        texts.append((x, top - 3, title, "heading"))
        for leaf, y in zip(leaves, ys, strict=True):
            texts.append((x, y + 4, leaf.cells[column], "marked" * leaf.marked))
            if leaf.boxed == column:
                boxes.append((x - 9, y - 13, width - 12))
        x += width
    return Tree(x, ys[-1] + ROW // 2, sorted(lines), [text for text in texts if text[2]], boxes)
