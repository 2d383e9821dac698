"""Each cap on the time or memory that plates take is reached here."""

import contextlib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from testkit import make_pdf, numbered_pdf
from testkit.inks import RED, WHITE, logo, proof_of, stripes

import rip
from rip.color import clean_edges, icc, ink_choice
from rip.jobs import proof
from rip.model.inks import ink_key
from rip.options.inks import MAX_INKS
from rip.pipeline.inks import art_survey, blocks, own_inks
from rip.pipeline.layout import marks
from rip.pipeline.rendering import renderer


def spy(monkeypatch, owner, name):
    """The arguments of each call."""
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or real(*a, **k))
    return calls


@pytest.mark.parametrize(
    "options",
    [{"underbase": "White", "choke": "5mm", "trap": "5mm"}, {"inks": "Yellow,Blue", "trap": True}],
)
def test_a_long_sheet_is_filled_once_and_little_of_it_is_kept(options, monkeypatch):
    monkeypatch.setattr(renderer, "BAND_DOTS", 9000)
    monkeypatch.setattr(blocks, "BLOCK_DOTS", 9000)
    real, made, kept = blocks.Blocks._block, [], []

    def counted(self, top):
        made.extend([(id(self), top)] * (top not in self._blocks))
        kept.append(len(self._blocks) * self._rows)
        return real(self, top)

    monkeypatch.setattr(blocks.Blocks, "_block", counted)
    art = make_pdf(lambda canvas, _: canvas.line(9, 0, 60, 3600), [(72, 3600)])
    rip.render(art, color="separations", dpi=100, **options)
    assert len(made) == len(set(made)) > 100 and max(kept) < 1000  # of 5000 rows


def test_the_survey_reads_few_pages_and_few_pixels(monkeypatch):
    pages, summaries = (
        spy(monkeypatch, *x) for x in ((art_survey, "_neighbourhoods"), (ink_choice, "summarise"))
    )
    rip.render(numbered_pdf(10, (288, 144)), inks="auto:1", dpi=20)
    assert len(pages) == 8 and len(summaries[0][0]) == 8 * 300 * 150


def test_few_colours_stand_for_the_art(monkeypatch):
    flat = (np.indices((4, 4, 4)).reshape(3, -1).T * 60).repeat(400, axis=0).astype(np.uint8)
    noise = np.random.default_rng(0).integers(0, 256, (40000, 3), np.uint8)
    clustered = spy(monkeypatch, Image, "fromarray")
    art = ink_choice.summarise(np.vstack([flat, noise]), np.arange(65600) < len(flat), WHITE)
    assert (art.flats, len(art.colors), len(ink_choice._candidates(art))) == (24, 24 + 96, 24 + 20)
    assert 4000 < clustered[0][0].shape[1] <= 8000


def test_a_coarse_picture_is_refined_only_so_far(monkeypatch):
    made = spy(monkeypatch, own_inks, "CleanEdges")
    rip.render(stripes(RED, WHITE, width=2, height=2), inks={"Red": RED}, scale="2in", dpi=100)
    assert made[0][2] == 16


def test_a_tall_picture_is_sampled_for_noise():
    reads = []
    raster = SimpleNamespace(width=20, height=5000)
    raster.read = lambda box: reads.append(box) or np.zeros((box.height, 20, 3), np.uint8)
    clean_edges._is_noisy_logo(raster, lambda pixels: pixels, np.array([WHITE, RED]))
    assert len(reads) == 100


def test_a_large_proof_is_made_coarser(monkeypatch):
    monkeypatch.setattr(proof, "_MAX_SIDE", 100)
    assert proof_of(logo(), color="gray", scale="2in", dpi=200).shape == (100, 100, 3)


def test_a_large_drawing_is_searched_for_marks_at_a_lower_resolution():
    requests = []
    page = SimpleNamespace(
        size=(100, 150), pixels=None, raster=lambda r: requests.append(r) or {}[0]
    )
    with contextlib.suppress(KeyError):
        marks.find_marks(page)
    assert (requests[0].width, requests[0].height) == (2000, 3000)


def test_what_is_past_a_stated_limit_is_refused(command, monkeypatch):
    logo().save("a.png")
    inks = ",".join(f"Ink {n}=#{n:06x}" for n in range(MAX_INKS + 1))
    assert "1 to 12" in command("films", "a.png", "--inks", inks, status=2)
    assert "limit is 20" in command(
        "print", "a.png", "--poster", "auto", "--scale", "300in", status=2
    )
    monkeypatch.setattr(icc, "MAX_PROFILE_BYTES", 100)
    Path("big.icc").write_bytes(bytes(101))
    assert "too large" in command("films", "a.png", "--icc", "big.icc", status=1)
    assert len(ink_key("n" * 999)) == 48
