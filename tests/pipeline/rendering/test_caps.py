"""Each limit on the memory and time of screening is reached, by counts."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from testkit import black, tint

import rip
from rip.halftone import geometry, matrices, palette
from rip.model.pages import Box
from rip.model.resolution import Resolution
from rip.options.halftone import HalftoneOptions
from rip.options.tone import Dot
from rip.pipeline.rendering import renderer, resample
from rip.sources.image import picture
from rip.sources.raster import header, turned
from rip.tone import dot_model


@pytest.fixture
def reads(monkeypatch):
    """The pixels of each read of a picture."""
    found, read = [], picture.Picture.read
    monkeypatch.setattr(
        picture.Picture,
        "read",
        lambda self, box: found.append(box.width * box.height) or read(self, box),
    )
    return found


def test_a_reduced_picture_is_read_in_strips(reads):
    black(tint(99, (3000, 3000)), dpi=50, media="2x2in", scale="fit")
    assert 0.9 * resample._STRIP_PIXELS < max(reads) <= resample._STRIP_PIXELS < 2 << 20


def test_a_page_is_rendered_in_bands(reads):
    black(tint(99, (3000, 3000)), scale="pixel", text_tone="screened")
    assert renderer.BAND_DOTS <= max(reads) < renderer.BAND_DOTS + 3000 < 4 << 20


def test_a_spilled_picture_leaves_memory_as_it_is_read():
    evictions = []
    large = picture.Picture(Image.new("L", (4096, 4096), 99), evict=lambda: evictions.append(1))
    evictions.clear()
    assert (large.read(Box(0, 0, 8, 4096)) == 99).all() and len(evictions) == 4


def test_a_coarse_screens_tile_is_laid_like_bricks():
    options = HalftoneOptions(lpi=45, angle=dict.fromkeys("cmyk", 15.0))
    tile = geometry.tiles(options, Resolution(2400, 2400))["k"]
    assert tile.shift and tile.height < tile.width / 2


def test_large_tiles_are_not_shared_between_spot_inks():
    def sizes(dpi, lpi):
        angles = {
            "c": 15.0,
            "m": 75.0,
            "y": 0.0,
            "k": 45.0,
            "gold": 15.0,
            "red": 45.0,
            "navy": 75.0,
        }
        found = geometry.tiles(HalftoneOptions(lpi=lpi, angle=angles), Resolution(dpi, dpi))
        return {found[ink][:2] for ink in ("gold", "red", "navy")}

    assert len(sizes(600, 120)) == 1 < len(sizes(2400, 60))


def test_a_palette_past_the_limit_is_refused():
    colors = [(n % 256, n // 256, 0) for n in range(palette.MAX_COLORS + 1)]
    assert rip.dither(tint(99, (4, 4)), palette=colors[:-1]).size
    with pytest.raises(rip.RipError, match="257 colours"):
        rip.dither(tint(99, (4, 4)), palette=colors)


def test_a_raster_page_past_the_limit_in_bytes_is_refused(command):
    side = header.MAX_SIDE_PIXELS  # which alone is allowed
    fields = np.zeros(449, ">u4")
    fields[[69, 70, 93, 94, 96, 97, 98, 100]] = 1200, 1200, side, side, 8, 8, side, 18
    Path("big.ras").write_bytes(b"RaS2" + fields.tobytes())
    assert "past the limit" in command("print", "big.ras", status=1)


def test_a_turned_raster_page_is_read_in_strips():
    asked = []
    pixels = turned.TurnedPixels(
        lambda top, bottom: asked.append(bottom - top) or np.zeros((bottom - top, 9, 1), np.uint8),
        600,
    )
    assert pixels.read(Box(0, 0, 600, 9)).shape == (9, 600, 1) and asked == [256, 256, 88]


def test_the_search_for_a_tile_stops_at_the_largest(monkeypatch):
    def dots():
        geometry._tiles.cache_clear()
        tile = geometry.tiles(HalftoneOptions(lpi=85), Resolution(600, 600))["c"]
        geometry._tiles.cache_clear()
        return tile.width * tile.height

    usual = dots()
    monkeypatch.setattr(geometry, "MAX_TILE_DOTS", usual // 2)
    assert dots() < usual


@pytest.mark.parametrize("as_picture", [False, True])
def test_a_matrix_past_the_limit_is_refused(as_picture):
    def dithered(side):
        matrix = (np.arange(side) % 256).astype(np.uint8)[None]
        if as_picture:
            Image.fromarray(matrix).save(matrix := "matrix.png")
        return rip.dither(tint(99), matrix=matrix)

    assert dithered(matrices.MAX_SIDE).any()
    with pytest.raises(rip.RipError, match="2048"):
        dithered(matrices.MAX_SIDE + 1)


def test_a_large_dot_is_modelled_without_a_table_of_patterns():
    dots = np.zeros((21, 21), np.uint8)
    dots[10, 10] = 1
    dot_model._pattern_areas.cache_clear()
    area = dot_model.inked_area(dots, Dot(pitches=3.5), Resolution(600, 600))
    assert area.sum() == pytest.approx(np.pi * 1.75**2, rel=0.01)
    assert dot_model._pattern_areas.cache_info().currsize == 0
