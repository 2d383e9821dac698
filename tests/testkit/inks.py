"""Art and documents for the tests of spot inks."""

import numpy as np
from PIL import Image, ImageDraw
from reportlab.lib.colors import CMYKColor, CMYKColorSep
from skimage.color import deltaE_ciede2000, rgb2lab

import rip
from testkit import make_pdf

RED, GOLD, SKY = (200, 30, 40), (250, 190, 20), (60, 160, 230)
BLACK, WHITE = (0, 0, 0), (255, 255, 255)
THREE_INKS = "Red=#c81e28,Gold=#fabe14,Sky=#3ca0e6"
SIX_INKS = "Gold=#fabe14,Sky=#3ca0e6,Green=#1e8c46,Red=#c81e28,Purple=#5a2882,Black=#000000"


def stripes(*colors, width=40, height=40):
    """Patches side by side."""
    return np.array(colors, np.uint8).repeat(width, axis=0)[None].repeat(height, axis=0)


def proof_difference(art, proof, pixels):
    """CIEDE2000 by scikit-image, for each square of this many of the art's pixels a side."""
    size = (art.width // pixels, art.height // pixels)
    with Image.open(proof) as printed:
        pair = [picture.resize(size, Image.Resampling.HAMMING) for picture in (art, printed)]
    return deltaE_ciede2000(*(rgb2lab(np.asarray(picture)) for picture in pair))


def logo(ground=(*WHITE, 255), scale=4):
    """120 pixels square, with smoothed edges: a gold disc in a sky one, and a red wedge on both."""
    image = Image.new("RGBA", (120 * scale,) * 2, ground)
    draw = ImageDraw.Draw(image)
    draw.ellipse([n * scale for n in (10, 10, 110, 110)], SKY)
    draw.ellipse([n * scale for n in (35, 25, 85, 75)], GOLD)
    draw.polygon([n * scale for n in (5, 100, 55, 50, 115, 95)], RED)
    return image.reduce(scale)


def cover(planes, count):
    """For each ink, the coverage in the middle of each of `count` stripes."""
    return {
        ink: [part[8:-8, 8:-8].mean() for part in np.array_split(plane, count, axis=1)]
        for ink, plane in planes.items()
    }


def spot_pdf(*patches):
    """Half-inch squares in a row, in a border as wide. Each is an ink's name, CMYK and tint."""

    def draw(canvas, _):
        for place, (name, cmyk, tint) in enumerate(patches, 1):
            spot = CMYKColorSep(*cmyk, spotName=name, density=tint)
            canvas.setFillColor(spot if name else CMYKColor(*cmyk))
            canvas.rect(36 * place, 36, 36, 36, stroke=0, fill=1)

    return make_pdf(draw, [(36 * len(patches) + 72, 108)], "spots.pdf")


def spot(name, cmyk, tint=1):
    return CMYKColorSep(*cmyk, spotName=name, density=tint)


def painted_pdf(*boxes, size=(144, 72)):
    """Each box is a colour, and its left, bottom, width and height in points."""

    def draw(canvas, _):
        for color, *box in boxes:
            canvas.setFillColor(color)
            canvas.rect(*box, stroke=0, fill=1)

    return make_pdf(draw, [size], "boxes.pdf")


def proof_of(art, **options):
    rip.films(art, "films.pdf", proof="proof.png", marks=False, **options)
    return np.asarray(Image.open("proof.png"), float)
