"""What all figures share: size, colours, and fonts for the user's own words."""

import functools
import io
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fepipe.report.document import Figure
from fepipe.report.units import Units

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing

BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000",
)  # fmt: skip
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
GREY = "#666666"
_FALLBACKS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans SC", "Source Han Sans SC", "Microsoft YaHei", "SimHei",
    "PingFang SC", "Hiragino Sans GB", "WenQuanYi Zen Hei", "Arial Unicode MS",
)  # fmt: skip


def canvas(rows: int = 1, columns: int = 1, height: float = 3.6, **options: Any) -> tuple["Drawing", Any]:
    """A figure as wide as a page's text, and its axes as `Figure.subplots` gives them. No window opens."""
    from matplotlib.figure import Figure as Drawing

    drawing = Drawing(figsize=(7.2, height), layout="constrained")
    return drawing, drawing.subplots(rows, columns, **options)


@functools.cache
def _fonts() -> tuple[list[str], frozenset[int]]:
    """The installed families to use, and the characters that they can draw."""
    from matplotlib import font_manager

    paths = {
        font.name: font.fname for font in font_manager.fontManager.ttflist if font.weight in (400, "normal")
    }
    families = ["DejaVu Sans", *[name for name in _FALLBACKS if name in paths][:1]]
    files = [font_manager.findfont(font_manager.FontProperties(family=[name])) for name in families]
    return families, frozenset(code for file in files for code in font_manager.get_font(file).get_charmap())


def drawable(text: str, fallback: str = "", most: int = 70) -> str:
    """A user's text for a figure: shortened, or the `fallback` if no installed font has its letters."""
    text = " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in text).split())
    text = text if len(text) <= most else text[: most - 1] + "…"
    return text if text and all(ord(letter) in _fonts()[1] for letter in text) else fallback


@contextmanager
def _style() -> Iterator[None]:
    import matplotlib
    from cycler import cycler

    settings: Any = {
        "font.family": _fonts()[0],
        "font.size": 9,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "grid.color": "#e4e4e4",
        "legend.fontsize": 8,
        "text.usetex": False,
    }
    with matplotlib.rc_context(settings):
        yield


def drawn(figure: Figure, units: Units) -> "Drawing":
    """The figure in fepipe's style. Dollar signs stay dollar signs, except on an axis' own numbers."""
    from matplotlib.text import Text

    with _style():
        drawing = figure.draw(units)
        own = {
            id(label)
            for axes in drawing.axes
            for axis in (axes.xaxis, axes.yaxis)
            if axis.get_scale() != "linear"
            for label in axis.get_ticklabels(which="both")
        }
        for text in drawing.findobj(Text):
            text.set_parse_math(id(text) in own)
    return drawing


def png(figure: Figure, units: Units) -> bytes:
    """The figure as a picture."""
    return saved(drawn(figure, units), 160)


def saved(drawing: "Drawing", dpi: int) -> bytes:
    """A drawn figure as a PNG."""
    buffer = io.BytesIO()
    with _style():
        drawing.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()
