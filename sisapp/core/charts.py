"""One look for every chart, and Plotly's script served from its Python package.

Figures are plain dictionaries: building Plotly's own objects costs more than the rest of a page.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypedDict

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

INK, MUTED, GRID = "#17212b", "#566573", "#e3e8ec"
BLUE, GREY, VIOLET = "#1c5d99", "#8796a5", "#7a55b3"
GOOD, WARN, BAD = "#1a7a4a", "#c47a00", "#b92d27"


class Figure(TypedDict):
    """Plotly's own JSON. Its reference lists the keys of a trace and of the layout."""

    data: Sequence[Mapping[str, object]]
    layout: Mapping[str, object]


def figure(traces: Sequence[Mapping[str, object]], *, height: int = 300, **layout: Any) -> Figure:
    """A figure for the `chart` tag. Pass users' text through `label`."""
    axis = {"gridcolor": GRID, "zerolinecolor": GRID, "automargin": True, "exponentformat": "e"}
    axis["ticklabelstandoff"] = 6
    return {
        "data": traces,
        "layout": {
            "height": height,
            "margin": {"l": 10, "r": 16, "t": 10, "b": 10},
            "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": MUTED},
            "colorway": [BLUE, GREY, VIOLET, WARN, GOOD, BAD],
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0},
            "dragmode": False,
            **layout,
            "xaxis": axis | layout.get("xaxis", {}),
            "yaxis": axis | layout.get("yaxis", {}),
        },
    }


def label(text: object) -> str:
    """Plotly reads tags such as <a> in a label; this keeps a user's text as text."""
    return escape(str(text), quote=False)


class PlotlyFinder(BaseFinder):
    NAME = "plotly.min.js"

    def __init__(self) -> None:
        spec = find_spec("plotly")
        assert spec
        assert spec.origin
        self.storage = FileSystemStorage(Path(spec.origin).parent / "package_data")

    def check(self, **kwargs: Any) -> list[Any]:
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        paths = [self.storage.path(path)] if path == self.NAME else []
        return paths[0] if paths and not find_all else paths

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterator[tuple[str, Any]]:
        yield self.NAME, self.storage
