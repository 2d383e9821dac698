"""How inks look on a screen, for composites and previews."""

# sRGB of process inks and their overprints, by the sum of C = 1, M = 2 and Y = 4.
_CMY = (
    (255, 255, 255), (0, 174, 239), (236, 0, 140), (46, 49, 146),
    (255, 242, 0), (0, 166, 81), (237, 28, 36), (0, 0, 0),
)  # fmt: skip
# The same with K = 8. Three inks together are black, as a three-plane printer makes them.
OVERPRINTS = _CMY + ((0, 0, 0),) * 8
INK_COLORS = {"c": OVERPRINTS[1], "m": OVERPRINTS[2], "y": OVERPRINTS[4], "k": OVERPRINTS[8]}
INK_NAMES = {"c": "cyan", "m": "magenta", "y": "yellow", "k": "black"}
