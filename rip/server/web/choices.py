"""The menus of the page's forms. Each starts at what a job gets if it asks for nothing.

The empty value stands for a setting that the menu has no word for, and leaves it as it is.
"""

from typing import Any, NamedTuple

from rip.jobs.attributes.names import choices_of
from rip.jobs.attributes.page_handling import SCALES
from rip.jobs.driver import PIPELINE_OPTIONS
from rip.jobs.job import Job
from rip.model.media import Margins
from rip.options.page import Measure
from rip.server.printer import Printer
from rip.server.printer_record import CHANGEABLE
from rip.server.web.wording import LABELS, TITLES, label_of

ROLL = "roll"  # the menu of a printer's own `media` option, as `media` is the saved default's


class Menu(NamedTuple):
    name: str
    title: str
    values: dict[str, str]  # with their labels
    default: str

    def as_json(self) -> dict[str, Any]:
        values, changeable = list(self.values.items()), self.name in CHANGEABLE
        return self._asdict() | {"values": values, "changeable": changeable}


def job_menus(printer: Printer) -> list[Menu]:
    menus = {name: _menu(printer, name, printer.usual_job) for name in _names(printer)}
    if not printer.profile.rolls:  # a job from the page is for the paper that is loaded
        menus["media"] = menus["media"]._replace(default=printer.template["media"].default)
    return [menu for menu in menus.values() if len(menu.values) > 1]


def default_menus(printer: Printer) -> list[Menu]:
    menus = [_menu(printer, name, printer.job) for name in _names(printer) if name in CHANGEABLE]
    return [menu for menu in menus + option_menus(printer) if len(menu.values) > 1]


def option_menus(printer: Printer) -> list[Menu]:
    """A stored printer's resolution, roll and driver options. Some last in the printer, so no job
    from the page chooses them."""
    job, driver = printer.job, printer.job.driver

    def menu(name: str, title: str, labels: dict[str, str], value: object) -> Menu:
        default = str(value).lower() if name in job.given else ""
        labels = {"": "Usual", **labels}
        return Menu(name, title, labels | {default: labels.get(default, default)}, default)

    dpis = {str(dpi): f"{dpi} dpi" for dpi in job.profile.resolutions}
    menus = [menu("dpi", "Resolution", dpis, job.dpi)] * (len(dpis) > 1)
    if roll := job.profile.loaded_roll:  # which is then all that "Paper" offers
        rolls = {stock.sheet.name: stock.sheet.name for stock in job.profile.rolls}
        menus.append(Menu(ROLL, "Loaded roll", rolls, roll.sheet.name))
    for option in driver.options:
        words = choices_of(option.name, driver.settings)
        if words and not option.stands_alone and option not in PIPELINE_OPTIONS:
            title = (option.label or option.name.replace("_", " ")).capitalize()
            labels = {word: label_of(option.name, word) for word in words}
            menus.append(menu(option.name, title, labels, job.options[option.name]))
    return menus if printer.record.name else []


def offered(printer: Printer, name: str) -> tuple[list[str], str]:
    """All the values that a field takes, and its default."""
    if name == "crop":
        return list(LABELS[name]), str(printer.usual_job.page.crop or "none")
    _, supported, default = printer.template[name]
    return list(map(str, supported)), str(default)


def _names(printer: Printer) -> list[str]:
    return [name for name in TITLES if name == "crop" or name in printer.template]


def _menu(printer: Printer, name: str, beneath: Job) -> Menu:
    """`beneath` is what holds where the menu is left at its empty value."""
    supported, default = offered(printer, name)
    shown = [value for value in LABELS.get(name, supported) if value in supported]
    if name == "crop" and printer.job.driver.kind != "label":
        shown.remove("label")
    if _unlisted(name, printer.usual_job):
        default = ""
    values = {value: label_of(name, value) for value in [*shown, default] if value}
    if own := _unlisted(name, beneath):
        values = {"": own, **values}
        if name == "print-scaling":  # the template calls the unlisted size `auto`
            values = {{"auto": "auto-fit"}.get(v, v): label for v, label in values.items()}
            default = {"auto": "auto-fit"}.get(default, default)
        if name == "orientation-requested":  # no attribute undoes it
            values = {
                v: label for v, label in values.items() if v != "7" and (label != own or not v)
            }
    return Menu(name, TITLES[name], values, default)


def _unlisted(name: str, job: Job) -> str | None:
    """A label for the job's setting, if none of the field's values would give it."""
    page = job.page
    if name == "media" and "media" not in job.given:
        return "Automatic"
    if name == "print-scaling" and page.scale not in ("auto", *SCALES.values()):
        return _scale_label(page.scale)
    if name == "crop" and isinstance(page.crop, Margins):
        return ", ".join(f"{inches * 25.4:.3g}" for inches in page.crop) + " mm"
    if name == "orientation-requested" and page.orientation != "auto":
        return label_of(name, page.orientation)
    if name == "print-color-mode" and job.printer.color == "black-red":
        return "Black and red"
    return None


def _scale_label(scale: str | float | Measure) -> str:
    if isinstance(scale, Measure):
        amount = scale.amount * (100 if scale.unit == "fit" else 1)
        return f"{amount:.4g}" + {"in": " in wide", "ppi": " ppi", "fit": "% of Fit"}[scale.unit]
    return "A dot for each pixel" if isinstance(scale, str) else f"{scale * 100:g}%"
