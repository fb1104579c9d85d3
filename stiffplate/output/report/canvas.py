"""What all plots share. They are drawn without pyplot, so they need no screen and leave no global state."""

import io
import warnings
from dataclasses import dataclass

from matplotlib.figure import Figure

WIDTH = 7.0
"""Inches: the text width of a printed page."""
INK, BLUE, RED, GREEN, GREY, AMBER = "#1c2430", "#1f5fa8", "#b3261e", "#1b7046", "#8a929c", "#b86e00"
STYLE = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlepad": 7,
    "axes.edgecolor": GREY,
    "legend.frameon": False,
    # Names of probes are the user's text, in which a dollar sign is no formula.
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}
MOST_MODES = 6
"""Those that get a picture."""


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    png: bytes


def rendered(name: str, caption: str, figure: Figure) -> Plot:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # The page's tables hold any name that the plot's font cannot draw.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
    return Plot(name, caption, buffer.getvalue())
