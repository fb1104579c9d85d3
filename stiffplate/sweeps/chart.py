"""A sweep's quantity against one key, with a line for each combination of the others."""

import math
from collections.abc import Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stiffplate.sweeps.labels import as_number, for_chart, labels
from stiffplate.sweeps.outcome import heading_and_size
from stiffplate.sweeps.rows import Row

_MOST_LINES, _MOST_TICKS, _MOST_UPRIGHT = 12, 25, 6


def chart(
    title: str, keys: Sequence[str], rows: Sequence[Row], quantity: str, units: bool, lightest: Row | None
) -> Figure:
    """Draw a column against the key that has the most numbers, and ring the lightest point that passes."""
    numbers = {key: [as_number(key, row[key]) for row in rows] for key in keys}
    words = {key: labels([row[key] for row in rows]) for key in keys}
    across = max(keys, key=lambda key: (None not in numbers[key], len(set(words[key]))))
    others, numeric = [key for key in keys if key != across], None not in numbers[across]
    x_name, x_size = heading_and_size(across, units and numeric)
    y_name, y_size = heading_and_size(quantity, units)
    places = {label: place for place, label in enumerate(dict.fromkeys(words[across]))}
    x = [(value or 0) / x_size for value in numbers[across]] if numeric else [places[each] for each in words[across]]
    # A point that did not complete leaves a gap, and is not drawn as if it were an answer.
    answers = [row.get(quantity) if row["status"] == "completed" else None for row in rows]
    y = [math.nan if value is None else value if isinstance(value, str) else value / y_size for value in answers]
    lines: dict[str, list[int]] = {}
    for index in sorted(range(len(rows)), key=x.__getitem__):
        lines.setdefault("; ".join(words[key][index] for key in others), []).append(index)

    figure = Figure(figsize=(8, 5), layout="constrained")
    axes, legend = figure.subplots(), {}
    for number, (label, members) in enumerate(lines.items()):
        (line,) = axes.plot(
            [x[index] for index in members],
            [y[index] for index in members],
            marker="o",
            markersize=4 if len(rows) <= 200 else 1.5,
            linestyle="-" if numeric else "none",
            color=matplotlib.colormaps["viridis"](number / (len(lines) - 1)) if len(lines) > _MOST_LINES else None,
        )
        if others and number % math.ceil(len(lines) / _MOST_LINES) == 0:
            legend[for_chart(label, 30)] = line
    if quantity == "utilisation":
        axes.axhline(1, color="firebrick", linewidth=1)
    if lightest is not None:
        index = rows.index(lightest)
        (legend["lightest that passes"],) = axes.plot(x[index], y[index], "ko", markersize=12, fillstyle="none")
    if not numeric:
        _label_places(axes, list(places))
    elif min(x) > 0 and max(x) > 20 * sorted(x)[(len(x) - 1) // 2] > 40 * min(x):  # Values in equal ratios
        axes.set_xscale("log")
    axes.set(xlabel=for_chart(x_name, 80), ylabel=for_chart(y_name, 50), title=for_chart(title, 60))
    axes.grid(alpha=0.3)
    if legend:
        heading = for_chart("; ".join(others), 30)
        axes.legend(legend.values(), legend, title=heading, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    return figure


def _label_places(axes: Axes, names: list[str]) -> None:
    places = range(0, len(names), math.ceil(len(names) / _MOST_TICKS))
    if len(places) <= _MOST_UPRIGHT or max(map(len, names)) * len(places) <= 50:
        axes.set_xticks(places, [for_chart(names[place], max(60 // len(places), 12)) for place in places])
    else:
        width, size = (26, "small") if len(places) <= _MOST_TICKS / 2 else (60, "x-small")
        texts = [for_chart(names[place], width) for place in places]
        axes.set_xticks(places, texts, rotation=45, ha="right", rotation_mode="anchor", fontsize=size)
    axes.set_xlim(-0.5, len(names) - 0.5)
