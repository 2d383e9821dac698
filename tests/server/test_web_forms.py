"""The page's menus and words, without a browser."""

import contextlib
import dataclasses

import pytest

from rip.jobs.profile import profile_files
from rip.pipeline.job_setup import make_job
from rip.server.options import Limits
from rip.server.printer import Printer
from rip.server.spool.queue import Queue
from rip.server.spool.store import Store
from rip.server.stored_printers import PrinterRecord
from rip.server.web.choices import default_menus, job_menus
from rip.server.web.forms import read_form
from rip.server.web.wording import as_label
from rip.support.errors import UsageError

LASER = "generic-pcl5"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    def printer(defaults=(), **options):
        record = PrinterRecord(uuid="", to="", options=options, defaults=dict(defaults))
        return Printer(record, make_job(options), Queue(store, Limits()), "")

    with contextlib.closing(Store(tmp_path_factory.mktemp("state"))) as store:
        yield printer


def job_for(printer, **changed):
    form = {menu.name: menu.default for menu in job_menus(printer)} | changed
    return printer.settle(printer.translate(read_form(printer, form), pdf=True).options)


def shown(menus, name):
    return next(menu.values[menu.default] for menu in menus if menu.name == name)


def assert_form_changes_nothing(printer):
    job, usual = job_for(printer), printer.usual_job
    page = dataclasses.replace(job.page, media=usual.page.media and job.page.media)
    assert (job.dpi, job.inks, job.spots, job.order) == (
        usual.dpi,
        usual.inks,
        usual.spots,
        usual.order,
    )
    assert (page, job.printer.duplex) == (usual.page, usual.printer.duplex)
    assert job.profile.length_follows_content == usual.profile.length_follows_content
    assert all(menu.default in menu.values for menu in default_menus(printer))


def test_an_untouched_form_changes_nothing_on_any_printer(served):
    for name in profile_files().keys() - {"generic-file"}:
        assert_form_changes_nothing(served(profile=name))


@pytest.mark.parametrize(
    ("options", "field", "label"),
    [
        ({"scale": "50%"}, "print-scaling", "50%"),
        ({"scale": "300ppi"}, "print-scaling", "300 ppi"),
        ({"scale": "fit"}, "print-scaling", "Fit"),
        ({"crop": "10mm"}, "crop", "10, 10, 10, 10 mm"),
        ({"crop": "label"}, "crop", "Find the label"),
        ({"orientation": "portrait"}, "orientation-requested", "Portrait"),
        ({"orientation": "reverse-landscape"}, "orientation-requested", "Reverse landscape"),
        ({"number_up": 4}, "number-up", "4"),
        ({"media": "a5"}, "media", "A5 (148 \u00d7 210 mm)"),
        ({"profile": "brother-ql-800", "color": "black-red"}, "print-color-mode", "Black and red"),
    ],
    ids=str,
)
def test_the_form_shows_the_printers_options(served, options, field, label):
    printer = served(**{"profile": LASER} | options)
    assert shown(job_menus(printer), field) == label
    assert_form_changes_nothing(printer)


def test_a_size_of_the_printers_own_can_be_overruled_and_restored(served):
    printer = served(profile=LASER, scale="50%")
    menu = next(menu for menu in default_menus(printer) if menu.name == "print-scaling")
    for value, label in menu.values.items():
        saved = served(printer.defaults_with({menu.name: value}), profile=LASER, scale="50%")
        assert shown(default_menus(saved), menu.name) == shown(job_menus(saved), menu.name) == label
        assert job_for(printer, **{menu.name: value}).page.scale == saved.usual_job.page.scale
        assert (saved.usual_job.page.scale == 0.5) == (label == "50%")


def test_trim_takes_the_lengths_that_a_warning_gives(served):
    printer = served(profile="generic-zpl")
    assert as_label("crop", "1in,2in,0in,1in") == "“Trim: 1in,2in,0in,1in”"
    assert job_for(printer, trim="1in, 2in, 0in, 1in").page.crop == (1, 2, 0, 1)
    with pytest.raises(UsageError, match="“Trim” cannot be 'a bit'"):
        job_for(printer, trim="a bit")


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("pages", None, "“Pages”"),
        ("duplex", "off", "“Sides: One”"),
        ("scale", "fit", "“Size: Fit”"),
        ("scale", "50%", "the printer's scale setting (50%)"),
        ("media", "4x6in", "“Paper: 4x6in”"),
        ("dpi", None, "the printer's dpi setting"),
    ],
)
def test_advice_names_only_what_the_page_has(option, value, words):
    assert as_label(option, value) == words
