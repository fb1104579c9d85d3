"""The load path and the signature curve, drawn by ECharts."""

from collections.abc import Sequence
from typing import Any

from nicegui import ui

from platemodel.case.units import LENGTH
from stiffplate.driver.signature_curve import Signature
from stiffplate.io.shown_units import Units
from stiffplate.result import Result
from stiffplate.web.session import Run

_BLUE, _GREY, _RED = "#1f5fa8", "#c3c9d1", "#b3261e"
_DEFLECTION = "Largest deflection"


class Chart(ui.echart, default_classes="chart"):
    def __init__(self) -> None:
        super().__init__({}, renderer="svg")

    def show(self, options: dict[str, Any]) -> None:
        """Draw the chart that one of the functions below describes. With no options it is hidden."""
        self.set_visibility(bool(options))
        self.options.clear()
        self.options.update(options)
        self.update()


def growing_path(run: Run, units: Units) -> dict[str, Any]:
    """Describe the path that is being traced, over those of coarser meshes and of other imperfections."""
    earlier = [_line(path, _GREY) | {"symbol": "none"} for path in run.paths[:-1]]
    return _chart([*earlier, *(_line(path, _BLUE) for path in run.paths[-1:])], units.heading(_DEFLECTION, LENGTH))


def finished_path(result: Result) -> dict[str, Any]:
    points = [(point.w_max, point.load_factor) for point in result.path]
    series = [_line(points, _BLUE)]
    if result.ultimate is not None and result.ultimate.point is not None:
        series.append(_mark(points[result.ultimate.point], "ultimate", "top"))
    return _chart(series, Units.of(result.case).heading(_DEFLECTION, LENGTH))


def signature_curve(curve: Signature) -> dict[str, Any]:
    series = [_line([(point.half_wave, point.load_factor) for point in curve.points], _BLUE)]
    series += [_mark((each.half_wave, each.load_factor), f"{each.load_factor:.4g}", "bottom") for each in curve.minima]
    options = _chart(series, Units.of(curve.case).heading("Half-wave", LENGTH))
    options["xAxis"] |= {"type": "log", "minorSplitLine": {"show": True}}
    options["yAxis"]["max"] = float(f"{curve._top:.2g}")
    return options


def _mark(point: tuple[float, float | None], text: str, side: str) -> dict[str, Any]:
    label = {"show": True, "formatter": text, "position": side, "color": _RED}
    return {"type": "scatter", "data": [point], "color": _RED, "symbolSize": 9, "label": label, "z": 3}


def _line(points: Sequence[tuple[float, float | None]], colour: str) -> dict[str, Any]:
    return {"type": "line", "data": list(points), "color": colour, "symbol": "circle", "symbolSize": 4}


def _chart(series: list[dict[str, Any]], abscissa: str) -> dict[str, Any]:
    return {
        "animation": False,
        "grid": {"left": 56, "right": 18, "top": 20, "bottom": 42},
        "xAxis": {"type": "value", "name": abscissa, "nameLocation": "middle", "nameGap": 26},
        "yAxis": {"type": "value", "name": "Load factor", "nameLocation": "middle", "nameGap": 38, "splitNumber": 4},
        "series": series,
    }
