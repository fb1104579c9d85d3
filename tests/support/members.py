"""Small members, and the theory of beams to hold them against."""

import stiffplate

E, G, NU = 210000.0, 210000.0 / 2.6, 0.3
I_BEAM = stiffplate.i_walls(200, 500, 10, 16)
I_AREA, I_STRONG = 11400, 10 * 500**3 / 12 + 2 * 200 * 16 * 250**2 + 2 * 200 * 16**3 / 12
I_WEAK = 2 * 16 * 200**3 / 12 + 500 * 10**3 / 12
BOX = stiffplate.box_walls(400, 300, 8)


def member_case(walls, length, load, member=None, **tables):
    return stiffplate.Case(member={"length": length, "walls": walls} | (member or {}), load=load, **tables)


def solved(*parts, **tables):
    result = stiffplate.solve(member_case(*parts, **tables))
    assert result.status == "completed", result.message
    return result


def static(*parts, tolerance=3e-3, **tables):
    return solved(*parts, analysis={"type": "LA", "tolerance": tolerance}, **tables)


def factor(*parts, tolerance=3e-3, **tables):
    return solved(*parts, analysis={"tolerance": tolerance}, **tables).load_factors[0]


def reactions(result):
    return {each.support: (*each.force, *each.moment) for each in result.reactions}


def probe(wall, x, y):
    return {"wall": wall, "at": [x, y]}
