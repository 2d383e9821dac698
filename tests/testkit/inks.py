"""Art and documents for the tests of spot inks."""

import numpy as np
from PIL import Image
from skimage.color import deltaE_ciede2000, rgb2lab

from rip.model.inks import NamedInk
from rip.sources.image.document import from_memory

RED, GOLD, SKY = (200, 30, 40), (250, 190, 20), (60, 160, 230)
BLACK, WHITE = (0, 0, 0), (255, 255, 255)
THREE_INKS = "Red=#c81e28,Gold=#fabe14,Sky=#3ca0e6"
SIX_INKS = "Gold=#fabe14,Sky=#3ca0e6,Green=#1e8c46,Red=#c81e28,Purple=#5a2882,Black=#000000"


def stripes(*colors, width=40, height=40):
    """Patches side by side."""
    return np.array(colors, np.uint8).repeat(width, axis=0)[None].repeat(height, axis=0)


def naming_spots(*names):
    """A document that names spot inks, and paints only gray."""
    document = from_memory(stripes((128, 128, 128)))
    document.spot_inks = lambda: [NamedInk(name, RED) for name in names]
    return document


def proof_difference(art, proof, pixels):
    """CIEDE2000 by scikit-image, for each square of this many of the art's pixels a side."""
    size = (art.width // pixels, art.height // pixels)
    with Image.open(proof) as printed:
        pair = [picture.resize(size, Image.Resampling.HAMMING) for picture in (art, printed)]
    return deltaE_ciede2000(*(rgb2lab(np.asarray(picture)) for picture in pair))
