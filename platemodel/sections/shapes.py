"""The walls of common sections from their sizes, for a `[member]`.

All sizes are between centre lines, and z is up from the bottom wall.
"""

from platemodel.case.structure_tables import Wall


def box_walls(
    width: float,
    depth: float,
    t: float,
    *,
    top_t: float | None = None,
    bottom_t: float | None = None,
    bottom_width: float | None = None,
) -> tuple[Wall, ...]:
    """Return the walls `bottom`, `right`, `top` and `left` of a box. They run anticlockwise, so +z is inside.

    Args:
        width: That of the top.
        depth: From the bottom to the top.
        t: The thickness of the two webs, and by default of the other walls.
        top_t: The thickness of the top.
        bottom_t: The thickness of the bottom.
        bottom_width: Makes the webs slope if it is not `width`.
    """
    low, high = (width if bottom_width is None else bottom_width) / 2, width / 2
    return (
        Wall(name="bottom", points=((-low, 0.0), (low, 0.0)), t=t if bottom_t is None else bottom_t),
        Wall(name="right", points=((low, 0.0), (high, depth)), t=t),
        Wall(name="top", points=((high, depth), (-high, depth)), t=t if top_t is None else top_t),
        Wall(name="left", points=((-high, depth), (-low, 0.0)), t=t),
    )


def i_walls(
    width: float,
    depth: float,
    web_t: float,
    flange_t: float,
    *,
    bottom_width: float | None = None,
    bottom_t: float | None = None,
) -> tuple[Wall, ...]:
    """Return the walls `web`, `top` and `bottom` of an I. The web runs up from [0, 0].

    Args:
        width: That of the top flange, and by default of the bottom one.
        depth: Between the flanges.
        web_t: The thickness of the web.
        flange_t: The thickness of the top flange, and by default of the bottom one.
        bottom_width: The width of the bottom flange.
        bottom_t: Its thickness.
    """
    low, high = (width if bottom_width is None else bottom_width) / 2, width / 2
    return (
        Wall(name="web", points=((0.0, 0.0), (0.0, depth)), t=web_t),
        Wall(name="top", points=((-high, depth), (high, depth)), t=flange_t),
        Wall(name="bottom", points=((-low, 0.0), (low, 0.0)), t=flange_t if bottom_t is None else bottom_t),
    )


def channel_walls(
    width: float, depth: float, t: float, *, lip: float = 0.0, flange_t: float | None = None
) -> tuple[Wall, ...]:
    """Return the walls `web`, `top` and `bottom` of a channel whose flanges point along +y, each with its lip.

    Args:
        width: That of each flange.
        depth: Between the flanges.
        t: The thickness of the web, and by default of the flanges.
        lip: How far each flange's edge is turned inwards.
        flange_t: The thickness of the flanges and their lips.
    """
    return _two_flanges(width, width, depth, t, lip, flange_t)


def zed_walls(
    width: float, depth: float, t: float, *, lip: float = 0.0, flange_t: float | None = None
) -> tuple[Wall, ...]:
    """Return the walls `web`, `top` and `bottom` of a zed: its top flange points along +y, and the other along -y.

    Args:
        width: That of each flange.
        depth: Between the flanges.
        t: The thickness of the web, and by default of the flanges.
        lip: How far each flange's edge is turned inwards.
        flange_t: The thickness of the flanges and their lips.
    """
    return _two_flanges(width, -width, depth, t, lip, flange_t)


def _two_flanges(
    top: float, bottom: float, depth: float, t: float, lip: float, flange_t: float | None
) -> tuple[Wall, ...]:
    flange_t, count = t if flange_t is None else flange_t, 3 if lip else 2
    return (
        Wall(name="web", points=((0.0, 0.0), (0.0, depth)), t=t),
        Wall(name="top", points=((0.0, depth), (top, depth), (top, depth - lip))[:count], t=flange_t),
        Wall(name="bottom", points=((0.0, 0.0), (bottom, 0.0), (bottom, lip))[:count], t=flange_t),
    )
