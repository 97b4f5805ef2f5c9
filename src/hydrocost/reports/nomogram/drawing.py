"""A nomogram as an A4 sheet: SVG, PNG or PDF."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib import rc_context, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from hydrocost.reports.nomogram.content import Family, Nomogram, Reading
from hydrocost.reports.nomogram.geometry import Point, Region

A4_INCHES = (297 / 25.4, 210 / 25.4)
INK, MUTED, GRID, SHADE = "#1c2530", "#566270", "#d5dae0", "#eceef1"
_LABEL_POINTS = 8.5
_DASHES = (0, (4, 3))
# Without a date or a random id, the same chart is the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
_STYLE: dict[Any, Any] = {
    **{name: value for name, value in dict.items(rcParamsDefault) if name != "backend"},
    "svg.hashsalt": "hydrocost",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    # Two dollar signs in a line are money, not mathematics.
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 10,
}
_LABEL_PLACES = {
    "left": ((-3, 0), "right", "center"),
    "right": ((3, 0), "left", "center"),
    "top": ((0, 3), "center", "bottom"),
    "bottom": ((0, -4), "center", "top"),
}


def _rectangle(region: Region, **style: Any) -> Rectangle:
    width, height = region.max_head_m - region.min_head_m, region.max_capacity_kw - region.min_capacity_kw
    return Rectangle((region.min_head_m, region.min_capacity_kw), width, height, **style)


def _draw_axes(axes: Axes, nomogram: Nomogram) -> None:
    region = nomogram.region
    axes.set(xscale="log", yscale="log")
    # The margins hold the lines' labels.
    digits = max((len(line.label) for family in nomogram.families for line in family.lines), default=0)
    margin = (region.max_head_m / region.min_head_m) ** (0.02 + 0.009 * digits)
    axes.set_xlim(region.min_head_m / margin, region.max_head_m * margin)
    axes.set_ylim(region.min_capacity_kw / 1.16, region.max_capacity_kw * 1.16)
    heads, capacities = nomogram.ticks
    for axis, ticks in ((axes.xaxis, heads), (axes.yaxis, capacities)):
        axis.set_ticks(ticks, [f"{tick:,g}" for tick in ticks])
    axes.minorticks_off()
    axes.tick_params(color=MUTED, labelcolor=INK)
    axes.spines[:].set_color(MUTED)
    axes.set_xlabel("Net head (m)", color=INK)
    axes.set_ylabel("Installed capacity (kW)", color=INK)
    if nomogram.shaded:
        axes.add_patch(_rectangle(region, color=SHADE, linewidth=0, zorder=0))
    axes.vlines(heads, *region[2:], color=GRID, linewidth=0.6, zorder=1)
    axes.hlines(capacities, *region[:2], color=GRID, linewidth=0.6, zorder=1)


def _label_lines(axes: Axes, family: Family) -> None:
    """Label the lines, leaving out a label that would touch the one before it."""
    last_x = last_y = float("-inf")
    for line in family.lines:
        x, y = axes.transData.transform(line.label_at) * 72 / axes.figure.dpi
        if abs(x - last_x) < 0.66 * _LABEL_POINTS * len(line.label) and abs(y - last_y) < _LABEL_POINTS:
            continue
        last_x, last_y = x, y
        offset, across, along = _LABEL_PLACES[line.label_side]
        axes.annotate(
            line.label,
            line.label_at,
            offset,
            textcoords="offset points",
            ha=across,
            va=along,
            color=family.colour,
            size=_LABEL_POINTS,
            annotation_clip=False,
        )


def _draw_family(axes: Axes, family: Family, marker: str) -> Line2D:
    """Draw one turbine's lines, and give its entry in the legend."""
    colour = family.colour
    if family.evidence:
        axes.add_patch(_rectangle(family.evidence, color="white", linewidth=0, zorder=0.5))
        wholes = [line.whole for line in family.lines]
        axes.add_collection(LineCollection(wholes, colors=colour, linewidths=0.7, linestyles=[_DASHES]))
    supported = [line.supported for line in family.lines if line.supported]
    axes.add_collection(LineCollection(supported, colors=colour, linewidths=1.3))
    style: dict[str, Any] = {"color": colour, "markeredgecolor": "white", "markersize": 8}
    heads, capacities = [plant[0] for plant in family.plants], [plant[1] for plant in family.plants]
    axes.plot(heads, capacities, marker, zorder=4, **style)
    _label_lines(axes, family)
    label = family.turbine.capitalize() + (", with its plants" if family.plants else "")
    return Line2D([], [], marker=marker if family.plants else "", label=label, **style)


def _mark_site(axes: Axes, site: Point, region: Region) -> Line2D:
    head_m, capacity_kw = site
    guides = [region.min_head_m, head_m, head_m], [capacity_kw, capacity_kw, region.min_capacity_kw]
    axes.plot(*guides, color=INK, linewidth=1, linestyle=":", zorder=5)
    (star,) = axes.plot(*site, "*", color=INK, markeredgecolor="white", markersize=18, zorder=6)
    star.set_label("Your site")
    return star


def _describe_site(nomogram: Nomogram, site: Point, readings: Sequence[Reading]) -> str:
    costs = "; ".join(
        f"{reading.turbine.capitalize()} {float(f'{reading.cost_per_kw:.3g}'):,.12g}"
        + (" (extrapolated)" if reading.extrapolated else "")
        for reading in readings
    )
    return f"Your site, {site[1]:,g} kW at {site[0]:,g} m, in {nomogram.money} per kW: {costs}."


def _draw_sheet(nomogram: Nomogram, site: Point | None, readings: Sequence[Reading]) -> Figure:
    figure = Figure(figsize=A4_INCHES)
    left = 0.085
    axes = figure.add_axes((left, 0.2, 0.875, 0.635))
    _draw_axes(axes, nomogram)
    key: list[Line2D | Patch] = [
        _draw_family(axes, family, marker) for family, marker in zip(nomogram.families, "o^", strict=True)
    ]
    if nomogram.shaded:
        key.append(Line2D([], [], color=MUTED, linewidth=0.8, linestyle=_DASHES, label="Extrapolated"))
        key.append(Patch(facecolor=SHADE, edgecolor=GRID, label="Beyond the plants of both"))
    if site:
        key.append(_mark_site(axes, site, nomogram.region))
        figure.text(left, 0.105, _describe_site(nomogram, site, readings), weight="bold", size=9.5)
    axes.legend(handles=key, loc="lower left", bbox_to_anchor=(-0.01, 1), ncols=len(key), frameon=False)
    provisional = " (provisional)" if nomogram.provisional else ""
    figure.text(left, 0.935, nomogram.title, size=17, weight="bold")
    figure.text(left, 0.9, f"Lines of equal cost, in {nomogram.money}{provisional} per kW", size=12)
    notes = [*(family.description for family in nomogram.families), *textwrap.wrap(nomogram.basis, 165)]
    figure.text(left, 0.092, "\n".join(notes), size=8.2, color=MUTED, va="top", linespacing=1.4)
    return figure


def draw(
    nomogram: Nomogram, file_format: str, site: Point | None = None, readings: Sequence[Reading] = ()
) -> bytes:
    """`file_format` is svg, png or pdf. `site` is marked, and its `readings` are written below the chart."""
    picture = io.BytesIO()
    with rc_context(_STYLE):
        sheet = _draw_sheet(nomogram, site, readings)
        sheet.savefig(picture, format=file_format, dpi=150, metadata=_METADATA[file_format])
    return picture.getvalue()
