"""What the inputs of the checks measure, so that a report can give their units."""

from collections.abc import Iterable

from stiffplate.eurocode.records import Dimension

_SYMBOLS: dict[Dimension, tuple[str, ...]] = {
    "stress": (
        *("fy", "E", "tau", "sigma_x", "sigma_y", "compression_x", "compression_y"),
        *("sigma_cr_p_x", "sigma_cr_p_y", "sigma_cr_c_x", "sigma_cr_c_y"),
        *("on the +z face", "on the -z face", "membrane alone (3.1)", "plastic section (3.2)"),
        *("stress range", "stress range in the stiffeners"),
    ),
    "length": ("span", "buckling length", "b_pan", "e", "e0", "w_max"),
    "area": ("A_L_eff", "A_i"),
    "modulus": ("W_i",),
    "force": ("N",),
    "moment": ("M",),
    "force per width": ("n",),
    "moment per width": ("m",),
    "modulus per width": ("W",),
    "density": ("density",),
}
_DIMENSIONS = {symbol: dimension for dimension, symbols in _SYMBOLS.items() for symbol in symbols}


def dimensions(inputs: Iterable[str], sides: Dimension | None) -> dict[str, Dimension]:
    """Return `Check.dimensions` for the names of a check's inputs, and the dimension of its two sides."""
    found = {name: _DIMENSIONS[name] for name in inputs if name in _DIMENSIONS}
    return found | ({"demand": sides} if sides else {})
