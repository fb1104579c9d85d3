"""The dimension of each symbol that the checks by formula show, so that a report can give it its unit."""

from collections.abc import Iterable, Mapping

from stiffplate.eurocode.judge import Rule
from stiffplate.eurocode.records import Check, Dimension

Inputs = dict[str, float | str]

_SYMBOLS: dict[Dimension, str] = {
    "length": "x y z a a_1 a_2 b b_0 b_1 b_2 b_f c e e_N e_Ny e_Nz e_max h_w L_e l_e l_y L_cr s_s t t_f t_w w_0",
    "area": "A A_eff A_sl,1 A_sl,1,eff A_st",
    "modulus": "W_eff W_y,eff W_z,eff W_st",
    "inertia": "I_eff I_y,eff I_z,eff I_sl I_sl,1 I_st I_st,min I_T I_p",
    "stress": "E fy f_yw f_yf sigma_Ed sigma_cr sigma_cr,c sigma_cr,p sigma_cr,sl sigma_m tau_cr",
    "force": "N_Ed N_st N_st,ten F_Ed F_cr F_Rd V_Ed V_bw,Rd V_bf,Rd V_max,Rd Delta_N_st N_b,Rd",
    "moment": "M_Ed M_y,Ed M_z,Ed M_f,Rd M_pl,Rd",
}
_DIMENSIONS = {symbol: dimension for dimension, symbols in _SYMBOLS.items() for symbol in symbols.split()}


def made(
    rule: Rule,
    demand: float,
    resistance: float,
    dimension: Dimension | None,
    inputs: Mapping[str, float | str],
    notes: Iterable[str] = (),
) -> Check:
    """Return a check whose two sides have one `dimension`. An input's name may have a prefix that ends in a colon."""
    symbols = {name: name.rpartition(": ")[2] for name in inputs}
    dimensions = {name: _DIMENSIONS[symbol] for name, symbol in symbols.items() if symbol in _DIMENSIONS}
    dimensions |= {"demand": dimension} if dimension else {}
    return rule.judge(float(demand), float(resistance), notes=notes, inputs=inputs, dimensions=dimensions)


def worst(checks: Iterable[Check]) -> list[Check]:
    """Return for each clause the check with the highest utilisation, and the first that was not made."""
    kept: dict[tuple[str, bool], Check] = {}
    for check in checks:
        key = check.clause, check.passed is None
        if key not in kept or (check.utilisation or 0.0) > (1 + 1e-9) * (kept[key].utilisation or 0.0):
            kept[key] = check
    return list(kept.values())
