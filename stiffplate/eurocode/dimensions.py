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
# Those of the checks by formula, which have no spaces.
_PLATED: dict[Dimension, str] = {
    "length": "x y z a a_1 a_2 b_0 b_1 b_2 b_f c e_N e_Ny e_Nz e_max h_w L_e l_e l_y L_cr s_s t t_f t_w w_0",
    "area": "A A_eff A_sl,1 A_sl,1,eff A_st",
    "modulus": "W_eff W_y,eff W_z,eff W_st",
    "inertia": "I_eff I_y,eff I_z,eff I_sl I_sl,1 I_st I_st,min I_T I_p",
    "stress": "f_yw f_yf sigma_Ed sigma_cr sigma_cr,c sigma_cr,p sigma_cr,sl sigma_m tau_cr",
    "force": "N_Ed N_st N_st,ten F_Ed F_cr F_Rd V_Ed V_bw,Rd V_bf,Rd V_max,Rd Delta_N_st N_b,Rd",
    "moment": "M_Ed M_y,Ed M_z,Ed M_f,Rd M_pl,Rd",
}
_DIMENSIONS = {symbol: dimension for dimension, symbols in _SYMBOLS.items() for symbol in symbols}
_DIMENSIONS |= {symbol: dimension for dimension, symbols in _PLATED.items() for symbol in symbols.split()}


def dimensions(inputs: Iterable[str], sides: Dimension | None) -> dict[str, Dimension]:
    """Return `Check.dimensions` for the names of a check's inputs, and the dimension of its two sides.

    A name may start with the group that it belongs to, as in "top: sigma_cr,c".
    """
    found = {name: _DIMENSIONS[symbol] for name in inputs if (symbol := name.rpartition(": ")[2]) in _DIMENSIONS}
    return found | ({"demand": sides} if sides else {})
