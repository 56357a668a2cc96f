"""Draws a figure's description with matplotlib. No report has drawing code of its own here."""

import textwrap
from collections import Counter
from typing import Any

import numpy as np

from ._arrays import count
from ._messages import InputError

Description = dict[str, Any]

PIXELS_PER_INCH = 96
# The size that a heat map asks for, in pixels.
MAP_SIZE = (576.0, 470.0)
PALE = 0.25
# The height of a strip of significant times, as a share of the axes.
STRIP = 0.03
MOST_DOTTED = 25
# In units of the font's size: a letter's width, and that of a legend's key with its gaps.
LETTER, KEY = 0.5, 3
# The size of matplotlib's "small" font, in the same units.
SMALL = 0.833
MOST_TICKS = 30
MARKERS = {
    "dot": ("o", 0.8),
    "speck": ("o", 0.45),
    "ring": ("o", 1.6),
    "triangle": ("^", 0.9),
    "square": ("s", 1.1),
}


def draw(figure: Description, ax: Any, panel: int | None) -> Any:
    """The matplotlib Figure, with all panels; or with one, which may go into `ax`."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("`plot` needs matplotlib; `save` draws figures without it") from None
    if ax is not None and not isinstance(ax, pyplot.Axes):
        raise InputError("`ax` must be one matplotlib Axes; call `plot` once for each panel")
    if ax is not None or panel is not None:
        panels = _panels(figure)
        number = 1 if panel is None else count(panel, "panel", 1)
        if number > len(panels):
            known = "; ".join(f"{own}: {name}" for own, name in names(figure).items())
            raise InputError(f"there is no panel {number}; the figure has {len(panels)} ({known})")
        figure = panels[number - 1]
    if ax is not None:
        _panel(figure, ax)
        return ax.get_figure(root=True)
    size = [length / PIXELS_PER_INCH for length in _size(figure)]
    whole = pyplot.figure(figsize=(size[0], size[1]), layout="constrained")
    _place(figure, whole)
    return whole


def names(figure: Description) -> dict[int, str]:
    """What each panel shows, by its number."""
    found = {}
    for number, own in enumerate(_panels(figure), start=1):
        kind, panel = _kind(own)
        if kind == "chart":
            name = " against ".join(filter(None, [panel["y"]["label"], panel["x"]["label"]]))
        else:
            name = f"a map of {panel['label']}"
        found[number] = f"{name}. {panel['title']}" if panel["title"] else name
    return found


def _kind(figure: Description) -> tuple[str, Any]:
    ((kind, contents),) = figure["layout"].items()
    return kind, contents


def _panels(figure: Description) -> list[Description]:
    kind, parts = _kind(figure)
    if kind not in ("row", "column"):
        return [figure]
    return [panel for part in parts for panel in _panels(part)]


def _size(figure: Description) -> tuple[float, float]:
    kind, contents = _kind(figure)
    if figure["size"] or kind in ("chart", "heat_map"):
        width, height = figure["size"] or contents.get("size", MAP_SIZE)
        return width, height
    sizes = np.array([_size(part) for part in contents] or [(1.0, 1.0)])
    across, down = (np.sum, np.max) if kind == "row" else (np.max, np.sum)
    return float(across(sizes[:, 0])), float(down(sizes[:, 1]))


def _place(figure: Description, area: Any) -> None:
    kind, parts = _kind(figure)
    if figure["title"]:
        area.suptitle(figure["title"])
    if kind not in ("row", "column"):
        _panel(figure, area.add_subplot())
    elif parts:
        widths, heights = zip(*map(_size, parts), strict=False)
        if kind == "row":
            areas = area.subfigures(1, len(parts), squeeze=False, width_ratios=widths)
        else:
            areas = area.subfigures(len(parts), 1, squeeze=False, height_ratios=heights)
        for part, own in zip(parts, areas.flat, strict=False):
            _place(part, own)


def _panel(figure: Description, ax: Any) -> None:
    kind, panel = _kind(figure)
    (_chart if kind == "chart" else _heat_map)(panel, ax)
    if panel["title"]:
        ax.set_title(textwrap.fill(panel["title"], int(_room(ax) / LETTER)), fontsize="medium")
    _legend(ax)


def _in_ems(ax: Any, pixels: float) -> float:
    """A length in units of the font's size."""
    from matplotlib import rcParams

    return float(pixels / ax.figure.dpi * 72 / rcParams["font.size"])


def _room(ax: Any) -> float:
    return max(_in_ems(ax, ax.bbox.width), 10)


def _legend(ax: Any) -> None:
    """Below the axes, where it covers nothing, and in as many columns as fit."""
    handles, labels = ax.get_legend_handles_labels()
    if not handles:
        return
    variables = Counter(label.partition("=")[0] for label in labels if label.count("=") == 1)
    title = variables.most_common(1)[0][0] if variables else None
    labels = [label.removeprefix(f"{title}=") for label in labels]
    columns = _columns(labels, _room(ax) / SMALL)
    ticks = ax.xaxis.get_tightbbox() or ax.bbox
    gap = _in_ems(ax, ax.bbox.y0 - ticks.y0) / SMALL + 0.3
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": gap}
    tight = {"handlelength": 1.5, "handletextpad": 0.5, "columnspacing": 1}
    style = {"fontsize": "small", "title_fontsize": "small", "frameon": False}
    ax.legend(handles, labels, title=title, ncols=columns, **below, **tight, **style)


def _columns(labels: list[str], room: float) -> int:
    """The most columns that fit. matplotlib fills one after another, the longer ones first."""
    widths = np.array([KEY + LETTER * len(label) for label in labels])
    for columns in range(len(labels), 1, -1):
        if sum(own.max() for own in np.array_split(widths, columns)) <= room:
            return columns
    return 1


def _axis(axis: Any, described: Description) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_label_text(described["label"])
    names = described["names"]
    if names:
        every = -(-len(names) // MOST_TICKS)
        is_crowded = axis.axis_name == "x" and sum(map(len, names[::every])) > 30
        slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        axis.set_ticks(range(0, len(names), every), names[::every], **slant)
    elif described.get("counts"):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    elif axis.axis_name == "x":
        # Steps of 2.5 need another digit, and their labels then run together.
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))


def _chart(chart: Description, ax: Any) -> None:
    from matplotlib import rcParams

    strips = 0
    listed = {""}
    for series in chart["series"]:
        ((shape, data),) = series["shape"].items()
        name = series["name"]
        style = {"color": series["colour"], "label": "_nolegend_" if name in listed else name}
        listed.add(name)
        if shape == "spans":
            strips += 1
            ends = [[(start, STRIP * strips), (end, STRIP * strips)] for start, end in data]
            style |= {"linewidth": 2 * rcParams["lines.linewidth"], "solid_capstyle": "butt"}
            if series.get("stripes"):
                style |= {"dashes": (1.2, 1.2), "gapcolor": series["stripes"]}
            ax.plot(*_strokes(ends), transform=ax.get_xaxis_transform(), **style)
        else:
            _series(ax, shape, data, style)
    for point, text in chart["labels"]:
        ax.annotate(text, point, xytext=(3, 3), textcoords="offset points", fontsize="small")
    for x, y in chart["included"]:
        ax.update_datalim([(x or 0, y or 0)], updatex=x is not None, updatey=y is not None)
    low, high = ax.dataLim.intervaly
    if strips and low < high:
        share = min(STRIP * (strips + 1), 0.5)
        ax.update_datalim([(0, low - (high - low) * share / (1 - share))], updatex=False)
    ax.autoscale(enable=None)
    if chart["equal_scales"]:
        ax.set_aspect("equal", adjustable="datalim")
    ax.spines[["top", "right"]].set_visible(False)
    _axis(ax.xaxis, chart["x"])
    _axis(ax.yaxis, chart["y"])
    if chart.get("is_top_down"):
        ax.yaxis.set_inverted(True)


def _strokes(pairs: Any) -> Any:
    """The x and the y of one line that is lifted between the pairs of ends."""
    return np.array([point for pair in pairs for point in (*pair, (np.nan, np.nan))]).T


def _series(ax: Any, shape: str, data: Any, style: dict[str, Any]) -> None:
    from matplotlib import rcParams

    size, width = rcParams["lines.markersize"], rcParams["lines.linewidth"]
    if shape == "line":
        marker = "o" if len(data) <= MOST_DOTTED else None
        ax.plot(
            *np.transpose(data), marker=marker, ms=size * (0.4 if len(data) > 1 else 1), **style
        )
    elif shape == "dashed_line":
        marker = "o" if 1 < len(data) <= MOST_DOTTED else None
        ax.plot(*np.transpose(data), dashes=(3, 1.5), marker=marker, ms=0.4 * size, **style)
    elif shape == "thin_line":
        ax.plot(*np.transpose(data), linewidth=0.4 * width, **style)
    elif shape == "markers":
        symbol, share = MARKERS[data[0]]
        filling = "none" if data[0] == "ring" else "full"
        ax.plot(*np.transpose(data[1]), symbol, ms=size * share, fillstyle=filling, **style)
    elif shape == "band":
        ax.fill(*np.transpose(data), alpha=PALE, linewidth=0, **style)
    elif shape == "bars":
        first, second = np.transpose(data, (1, 2, 0))
        extent = second - first
        ax.bar(first[0], extent[1], extent[0], first[1], align="edge", **style)
    elif shape == "segments":
        ax.plot(*_strokes(data), linewidth=0.7 * width, **style)
    elif shape == "arrows":
        tails, heads = np.transpose(data, (1, 2, 0))
        ax.quiver(*tails, *(heads - tails), angles="xy", scale_units="xy", scale=1, **style)
    elif shape == "shade":
        ax.axvspan(*data, alpha=PALE, linewidth=0, **style)
    else:
        line = ax.axhline if shape == "horizontal" else ax.axvline
        line(data, linestyle="--", linewidth=0.7 * width, **style)


def _heat_map(panel: Description, ax: Any) -> None:
    from matplotlib.colors import CenteredNorm

    rows, columns = panel["rows"], panel["columns"]
    values = np.full((rows["count"], columns["count"]), np.nan)
    given = np.array(panel["values"], dtype=float)[: values.size]
    values.flat[: len(given)] = given
    y, x = (
        own["first"] + own["step"] * (np.arange(own["count"] + 1) - 0.5) for own in (rows, columns)
    )
    if panel["is_pairwise"]:
        np.fill_diagonal(values, np.nan)
        ax.set_aspect("equal")
        ax.yaxis.set_inverted(True)
    colours = (
        {} if panel["centre"] is None else {"cmap": "RdBu_r", "norm": CenteredNorm(panel["centre"])}
    )
    mesh = ax.pcolormesh(x, y, values, rasterized=True, **colours)
    ax.figure.colorbar(mesh, ax=ax, label=panel["label"])

    is_inside = np.zeros(values.shape, dtype=bool)
    is_inside.flat[panel["outlined"]] = True
    padded = np.pad(is_inside, 1)
    across = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])
    upright = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])
    borders = [[(x[at], y[row]), (x[at + 1], y[row])] for row, at in across]
    borders += [[(x[at], y[row]), (x[at], y[row + 1])] for row, at in upright]
    if borders:
        ax.plot(*_strokes(borders), color="black", label=panel["outline_name"])
    _axis(ax.xaxis, columns)
    _axis(ax.yaxis, rows)
