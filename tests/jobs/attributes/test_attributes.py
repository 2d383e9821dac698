import itertools
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip.jobs.attributes import names
from rip.jobs.attributes.ipp import SUPPORTED, ipp_options, media_keyword
from rip.jobs.attributes.job_options import translate
from rip.jobs.attributes.option_text import parse_options
from rip.jobs.attributes.wording import as_attribute, as_lp_option
from rip.jobs.profile import load_profile
from rip.model.media import NAMED, parse_media
from rip.options import FILE_OPTIONS, OPTIONS
from rip.pipeline.job_setup import make_job
from rip.support.spelling import flag, spelled


def read(text, profile="generic-pcl5c", **usual):
    return translate(load_profile(profile), parse_options(text), usual)


@pytest.mark.parametrize(
    ("ppd", "ipp", "option", "value"),
    [
        ("PageSize=A4", "media=Legal", "media", "a4"),
        ("PageRegion=A4", "media=nonsense", "media", "a4"),
        ("PageSize=A4", "PageRegion=Legal", "media", "a4"),
        ("InputSlot=Manual", "media=A4,Lower", "tray", "manual"),
        ("InputSlot=Default", "media-source=manual", "tray", None),
        ("Duplex=None", "sides=two-sided-long-edge", "duplex", "off"),
        ("ColorModel=Gray", "print-color-mode=color", "color", "gray"),
        ("ColorModel=CMYK", "print-color-mode=monochrome", "color", "cmyk"),
        ("Resolution=150dpi", "printer-resolution=300dpi", "dpi", "150x150"),
        ("cupsPrintQuality=High", "print-quality=3", "quality", "best"),
        ("OutputOrder=Normal", "page-delivery=reverse-order-face-up", "reverse", False),
        (
            "Collate=True",
            "multiple-document-handling=separate-documents-uncollated-copies",
            "collate",
            True,
        ),
        ("RipLpi=53", "lpi=45", "lpi", "53"),
        ("RipLpi=Auto", "lpi=45", "lpi", 45),
        ("RipTextTone=Solid", "text-tone=screened", "text_tone", "solid"),
    ],
)
def test_a_ppd_option_wins_over_its_twin_in_either_order(ppd, ipp, option, value):
    for words in itertools.permutations((ppd, ipp)):
        job = read(" ".join(words))
        assert (job.options.get(option), job.ignored) == (value, {})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cpi=17 lpi=8 nowrap", {"cpi": 17, "lines_per_inch": 8, "wrap": False}),
        ("lpi=20", {"lpi": 20}),
        ("brightness=120 gamma=1700", {"brightness": 20, "gamma": 1.7}),
        ("brightness=100 gamma=1000 hue=0 finishings=3 media=Plain nomirror", {"mirror": False}),
        ("scaling=50 print-scaling=auto", {"scale": "50%fit"}),
        ("ppi=300 natural-scaling=200", {"scale": "150ppi", "poster": "auto", "overlap": "0"}),
        ("fit-to-page print-scaling=auto", {"scale": "fit"}),
        ("page-left=36 page-top=72", {"margins": "36.00pt,72.00pt,0.00pt,0.00pt"}),
        (
            "page-left=36 landscape",
            {"margins": "0.00pt,0.00pt,0.00pt,36.00pt", "orientation": "landscape"},
        ),
        ("page-ranges=2-2147483647", {"pages": "2-"}),
        ("page-ranges=2 number-up=4", {"only_sides": "2", "number_up": "4"}),
        ("booklet Duplex=None", {"booklet": True, "duplex": "short"}),
        (
            "RipTonerSave=30 RipCrop=auto RipHalftone=BlueNoise",
            {"toner_save": "30", "crop": "auto", "halftone": "blue-noise"},
        ),
    ],
)
def test_what_options_mean(text, expected):
    job = read(text)
    assert (job.options, job.ignored) == (expected, {})


@pytest.mark.parametrize(
    "text",
    [
        "media=Transparency",
        "media=LargeCapacity",
        "MediaType=Glossy",
        "number-up=3",
        "position=middle",
        "orientation-requested=9",
        "scaling=lots",
        "gamma=2",
        "hue=40",
        "finishings=4",
        "page-label=secret",
        "columns=2",
        "prettyprint",
        "booklet=shuffle-only",
        "sides=three",
        "RipLpi=fine",
        "RipIcc=/etc/passwd",
    ],
)
def test_what_cannot_be_done_is_named_and_the_job_goes_on(text):
    job, name = read(text), text.partition("=")[0].lower()
    assert not job.options and not job.vital and job.ignored[name].startswith(f"{name}=")


def test_a_misspelt_option_of_ours_is_named():
    assert read("RipHalftones=Bayer").ignored["riphalftones"].endswith("did you mean RipHalftone?")


def test_a_media_keyword_has_points_only_in_its_size():
    assert media_keyword(parse_media("2.25x1.25in")) == "custom_2-25x1-25in_2.25x1.25in"
    assert read("media=custom_2-25x1-25in_2.25x1.25in", "generic-zpl").options == {
        "media": "2.25x1.25in"
    }


def test_no_job_can_name_a_file():
    assert not any(map(names.is_for_jobs, FILE_OPTIONS)) and names.is_for_jobs("text_tone")


def test_an_untouched_resolution_follows_the_quality():
    assert "dpi" not in read("print-quality=3 Resolution=600dpi", dpi="600").options
    assert "dpi" not in read("print-quality=4", dpi="300", quality="draft").options
    assert read("print-quality=3 Resolution=150dpi", dpi="600").options["dpi"] == "150x150"


def test_ipp_values():
    size = {"x-dimension": 21000, "y-dimension": [29700]}
    job = ipp_options(
        load_profile("generic-pcl5"),
        {
            "media-col": {"media-size": [size], "media-source": "by-pass-tray", "x": "} '"},
            "page-ranges": [range(1, 3), range(5, 2**31)],
            "printer-resolution": "118x118dpcm",
            "presentation-direction-number-up": "tobottom-toleft",
            "copies": [2],
            "finishings": [3, 4],
            "sides": "one-sided",
        },
        {"duplex": "long", "lpi": 53},
    )
    assert json.loads(json.dumps(job.options)) == {
        "media": "a4",
        "tray": "manual",
        "pages": "1-2,5-",
        "dpi": "300x300",
        "number_up_order": "tbrl",
        "copies": "2",
        "duplex": "off",
        "lpi": 53,
    }
    assert list(job.ignored) == ["finishings"]


def test_all_that_is_advertised_is_understood():
    profile = load_profile("generic-file")
    for name, values in SUPPORTED.items():
        for value in values:
            assert not ipp_options(profile, {name: value}).ignored
    for media in (*NAMED.values(), parse_media("4x6in"), parse_media("80x297mm")):
        chosen = ipp_options(profile, {"media": media_keyword(media)}).options["media"]
        assert parse_media(chosen)[1:] == pytest.approx(media[1:], abs=1e-3)
    keywords = [media_keyword(NAMED[name]) for name in ("a4", "jis-b5", "dl", "com10")]
    assert keywords == [
        "iso_a4_210x297mm",
        "jis_b5_182x257mm",
        "iso_dl_110x220mm",
        "na_number-10_4.125x9.5in",
    ]


_NAMES = [*SUPPORTED, "media", "media-col", "page-ranges", "page-left", "scaling", "ppi", "lpi"]
_NAMES += ["sides", "printer-resolution", "copies", "gamma", "position", "RipSpot", "RipAngle"]
_WORDS = ["nan", "1e999", "0x0", "w0h0", "9" * 5000, "{media-size={x-dimension=0 y-dimension=0}}"]


@given(
    st.dictionaries(
        st.sampled_from(_NAMES),
        st.one_of(st.text(max_size=8), st.integers(-5, 2**31), st.sampled_from(_WORDS)),
        min_size=8,
    )
)
def test_any_attributes_make_a_job(attributes):
    job = ipp_options(load_profile("generic-pcl5"), attributes)
    assert job.ignored.keys() <= attributes.keys()
    make_job(job.options | {"profile": "generic-pcl5"})


@pytest.mark.parametrize(
    ("option", "value", "lp", "ipp"),
    [
        ("scale", "fit", "-o fit-to-page", "print-scaling=fit"),
        ("dpi", None, "-o Resolution", "printer-resolution"),
        ("duplex", "off", "-o sides=one-sided", "sides=one-sided"),
        ("pages", None, "-o page-ranges", "page-ranges"),
        ("copies", None, "-n", "copies"),
        ("feed", "roll", "-o RipFeed=roll", "the printer's feed setting (roll)"),
        ("font", None, "the queue's font setting", "the printer's font setting"),
        ("password", None, "-o RipPassword", "document-password"),
    ],
)
def test_each_front_has_its_words(option, value, lp, ipp):
    assert (as_lp_option(option, value), as_attribute(option, value)) == (lp, ipp)


def test_no_option_is_spelled_as_a_flag():
    for spelling in (as_lp_option, as_attribute):
        with spelled(spelling):
            assert [name for name in OPTIONS if "--" in flag(name)] == []
