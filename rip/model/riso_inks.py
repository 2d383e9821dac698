"""Common risograph inks, by the sRGB values that studios' swatch lists share."""

from rip.model.inks import Color, ink_key

RISO_INKS = {
    "Aqua": "#5ec8e5",
    "Black": "#000000",
    "Blue": "#0078bf",
    "Brick": "#a75154",
    "Bright Red": "#f15060",
    "Brown": "#925f52",
    "Bubble Gum": "#f984ca",
    "Burgundy": "#914e72",
    "Charcoal": "#70747c",
    "Copper": "#bd6439",
    "Coral": "#ff8e91",
    "Cornflower": "#62a8e5",
    "Crimson": "#e45d50",
    "Federal Blue": "#3d5588",
    "Flat Gold": "#bb8b41",
    "Fluorescent Green": "#44d62c",
    "Fluorescent Orange": "#ff7477",
    "Fluorescent Pink": "#ff48b0",
    "Fluorescent Red": "#ff4c65",
    "Fluorescent Yellow": "#ffe916",
    "Gray": "#928d88",
    "Green": "#00a95c",
    "Hunter Green": "#407060",
    "Indigo": "#484d7a",
    "Kelly Green": "#67b346",
    "Lake": "#235ba8",
    "Light Gray": "#88898a",
    "Light Lime": "#e3ed55",
    "Light Teal": "#009da5",
    "Marine Red": "#d2515e",
    "Medium Blue": "#3255a4",
    "Melon": "#ffae3b",
    "Metallic Gold": "#ac936e",
    "Midnight": "#435060",
    "Mint": "#82d8d5",
    "Moss": "#68724d",
    "Orange": "#ff6c2f",
    "Orchid": "#bb76cf",
    "Purple": "#765ba7",
    "Red": "#ff665e",
    "Scarlet": "#f65058",
    "Sea Foam": "#62c2b1",
    "Sky Blue": "#4982cf",
    "Sunflower": "#ffb511",
    "Teal": "#00838a",
    "Turquoise": "#00aa93",
    "Violet": "#9d7ad2",
    "White": "#ffffff",
    "Yellow": "#ffe800",
}
_SPELLINGS = {
    **dict.fromkeys(("fl", "fluo", "fluor", "fluoro", "flo"), "fluorescent"),
    "grey": "gray",
    "riso": "",
    "risofederal": "federal",
}


def _plain(name: str) -> str:
    return "".join(_SPELLINGS.get(word, word) for word in ink_key(name).split("-"))


def riso_color(name: str) -> Color | None:
    """Case, spaces, a leading `Riso` and short forms such as `Fluo` do not matter."""
    for known, color in RISO_INKS.items():
        if _plain(known) == _plain(name):
            red, green, blue = bytes.fromhex(color[1:])
            return red, green, blue
    return None
