"""The colours that the plots and the page share."""

from collections.abc import Iterable, Mapping

PROVEN, UNPROVEN, UNEXPLORED = "#1f5fa8", "#d9822b", "#fbe9d5"

# Ten strong shades, and then ten pale ones.
PALETTE = (
    *("#3b76b8", "#ee8a2e", "#3f9f54", "#d6504d", "#9169bd"),
    *("#96654f", "#dc78b8", "#2bb0bd", "#b0ad2c", "#77808c"),
    *("#a5c3e6", "#f8c48f", "#a2d6a0", "#f2a6a1", "#c9b4de"),
    *("#cbab9c", "#f2bedb", "#a0dde2", "#dcda8e", "#c2c7ce"),
)
STRONG = PALETTE[:10]


def colours_of(groups: Iterable[str], earlier: Mapping[str, str] | None = None) -> dict[str, str]:
    """A colour for each group. Those of `earlier` plans stay, while there are enough for all."""
    own = list(dict.fromkeys(groups))
    everyone = list(dict.fromkeys([*(earlier or {}), *own]))
    names = everyone if len(everyone) <= len(PALETTE) else own
    return {name: PALETTE[index % len(PALETTE)] for index, name in enumerate(names)}


def ink_on(colour: str) -> str:
    """The colour of a label on this background."""
    return "white" if colour in STRONG else "black"
