"""How a printer is, in IPP's terms, and how a printer language asks."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Self

State = Literal["idle", "processing", "stopped", "unknown"]

# IPP's printer-state-reasons (RFC 8011, PWG 5100.9): what "the printer" does, and the remedy.
REASONS = {
    "media-empty": ("is out of paper", "load paper"),
    "media-needed": ("needs other paper", "load the paper that it asks for"),
    "media-low": ("is low on paper", "have more ready"),
    "media-jam": ("has a paper jam", "clear the jam"),
    "cover-open": ("has its cover open", "close it"),
    "door-open": ("has a door open", "close it"),
    "interlock-open": ("has a latch open", "close it"),
    "input-tray-missing": ("lacks its paper tray", "put the tray in"),
    "output-tray-missing": ("lacks its output tray", "put the tray in"),
    "output-area-almost-full": ("has a nearly full output tray", "empty it"),
    "output-area-full": ("has a full output tray", "empty it"),
    "toner-low": ("is low on toner", "have a cartridge ready"),
    "toner-empty": ("is out of toner", "replace the cartridge"),
    "marker-supply-low": ("is low on ink or ribbon", "have more ready"),
    "marker-supply-empty": ("is out of ink or ribbon", "replace it"),
    "marker-supply-missing": ("lacks a cartridge", "put one in"),
    "marker-waste-almost-full": ("has a nearly full waste container", "have a new one ready"),
    "marker-waste-full": ("has a full waste container", "replace it"),
    "marker-cleaning-needed": ("has a dirty print head", "clean it"),
    "developer-low": ("is low on developer", "have more ready"),
    "developer-empty": ("is out of developer", "replace it"),
    "opc-near-eol": ("has a nearly worn drum", "have a new one ready"),
    "opc-life-over": ("has a worn drum", "replace it"),
    "fuser-over-temp": ("is too hot", "let it cool"),
    "fuser-under-temp": ("is too cold", "let it warm up"),
    "subunit-over-temperature": ("is too hot", "let it cool"),
    "subunit-under-temperature": ("is too cold", "let it warm up"),
    "subunit-life-almost-over": ("has a nearly worn part", "have it serviced"),
    "trimmer-jam": ("has a jammed cutter", "clear the cutter"),
    "paused": ("is paused", "resume it"),
    "moving-to-paused": ("is about to pause", "resume it"),
    "offline": ("is off line", "put it on line"),
    "shutdown": ("is shut down", "switch it on"),
    "spool-area-full": ("has no room for more jobs", "wait for it to finish"),
    "connecting-to-device": ("is busy or cannot be reached", "check that it is on"),
    "timed-out": ("takes no data", "check it for paper and errors"),
    "other": ("reports a fault", "check its display or lights"),
}


def plain_words(reason: str) -> tuple[str, str]:
    """What "the printer" does, and the remedy, for a keyword with or without its severity."""
    keyword = reason.removesuffix("-error").removesuffix("-warning").removesuffix("-report")
    return REASONS.get(keyword, (f"reports {keyword}", REASONS["other"][1]))


class Supply(NamedTuple):
    name: str
    kind: str  # as the printer MIB names it: toner, ink, waste-toner, opc, ribbon...
    percent: int | None  # left; None where the printer does not know


class Roll(NamedTuple):
    """The loaded media, as a label printer reports it."""

    width_mm: float
    length_mm: float | None = None  # None for a continuous roll

    def __str__(self) -> str:
        if self.length_mm is None:
            return f"a continuous {self.width_mm:g} mm roll"
        return f"{self.width_mm:g} x {self.length_mm:g} mm labels"


class Status(NamedTuple):
    """Only the state says whether a job can print: `media-low` comes with `idle`."""

    state: State = "unknown"
    reasons: tuple[str, ...] = ()  # IPP's keywords without a severity; what stops it comes first
    supplies: tuple[Supply, ...] = ()
    message: str = ""  # the printer's own words or code
    media: Roll | None = None

    @classmethod
    def of(
        cls, faults: list[str], warnings: list[str] | None = None, busy: bool = False, **more: Any
    ) -> Self:
        """Faults stop the printer, and warnings do not."""
        state: State = "stopped" if faults else "processing" if busy else "idle"
        return cls(state, tuple(dict.fromkeys([*faults, *(warnings or ())])), **more)

    @property
    def cause(self) -> str:
        """What follows "the printer" in a sentence."""
        causes = dict.fromkeys(plain_words(reason)[0] for reason in self.reasons)
        plain = "does not say how it is" if self.state == "unknown" else f"is {self.state}"
        said = f' (it says "{self.message}")' if self.message else ""
        return (" and ".join(causes) or plain) + said

    @property
    def remedy(self) -> str:
        return plain_words(self.reasons[0] if self.reasons else "other")[1]


def flagged(bits: int, reasons: dict[int, str]) -> list[str]:
    """The keywords whose mask has a bit set."""
    return [reason for mask, reason in reasons.items() if bits & mask]


class StatusQuery(NamedTuple):
    """A language's question, and how to read the answer. It does no input or output itself.

    `parse` gets all that has come since the question, again as more comes. That may be a part,
    garbage, or have stray bytes round it. It returns None until it has a whole answer, takes the
    last of several, and never raises.
    """

    request: bytes
    parse: Callable[[bytes], Status | None]
    # Gets the profile's model record. A printer would print a request that it does not know.
    known_by: Callable[[Any], bool] = lambda model: True
    # For a printer that answers only some of the request: what to make of that, once time is up.
    parse_partial: Callable[[bytes], Status | None] = lambda reply: None
    # The printer also reports unasked during a job, in replies that cannot be mistaken.
    unsolicited: bool = False
    # False where network models never answer, which saves the wait.
    over_network: bool = True
    reports_roll: bool = False  # its answers have `Status.media`
    # Sent round a job, and only to a printer that has answered.
    before_job: bytes = b""
    after_job: bytes = b""
    # Where those two wait their turn in the data and are then answered: whether that has come.
    acknowledged: Callable[[bytes], bool] | None = None
    # Where the language's models differ: the query for a profile's model record.
    for_model: Callable[[Any], "StatusQuery"] | None = None
