"""Separating into inks of one's own: how near the proofs come to photographs, and what it costs."""

import sys
from pathlib import Path

import pages
from PIL import Image
from timing import median, print_table, ratio, take_turns

import rip

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from testkit.inks import SIX_INKS, proof_difference

_FILMS = f"'{Path(sys.executable).with_name('rip')}' films a3.jpg -o out/{{ink}}.tif"
_SHIRT = "--substrate black --underbase White --choke 0.5mm --trap"
_PHOTOGRAPHS = ("astronaut", "coffee", "chelsea", "rocket")
_PRINTS = {
    "Six opaque inks on white": {"inks": SIX_INKS},
    "The same on black, with an underbase": {
        "inks": SIX_INKS.rpartition(",")[0],
        "substrate": "black",
        "underbase": "White",
    },
    "`auto:4`": {"inks": "auto:4"},
    "`auto:6`": {"inks": "auto:6"},
    "Riso Yellow, Fluorescent Pink, Blue, Black": {"inks": "Yellow,Fluorescent Pink,Blue,Black"},
    "Riso Fluorescent Pink, Blue": {"inks": "Fluorescent Pink,Blue"},
}


def proofs(rounds: int) -> None:
    rows = []
    for title, options in _PRINTS.items():
        row = [title]
        for art in map(pages.photograph, _PHOTOGRAPHS):
            rip.films(art, "films.pdf", scale="100ppi", lpi=55, proof="proof.png", **options)
            row.append(f"{proof_difference(art, 'proof.png', 4).mean():.1f}")
        rows.append(row)
    print_table("Mean CIEDE2000 from art to proof", ["Inks", *_PHOTOGRAPHS], rows)


def six_inks(rounds: int) -> None:
    a3 = Image.open("photo.jpg").resize((3508, 4961), Image.Resampling.LANCZOS)
    a3.save("a3.jpg", quality=90, dpi=(300, 300))
    forget = 'rm -f "$RIP_CACHE_DIR"/inks*;'
    jobs = {
        "CMYK": f"{_FILMS} --color cmyk",
        "Six inks": f"{_FILMS} --inks '{SIX_INKS}'",
        "Six inks, used for the first time": f"{forget} {_FILMS} --inks '{SIX_INKS}'",
        "Six riso inks": f"{_FILMS} --inks 'Yellow,Orange,Fluorescent Pink,Aqua,Blue,Black'",
        "auto:6": f"{forget} {_FILMS} --inks auto:6",
        "Six inks, underbase, choke and trap": f"{_FILMS} --inks '{SIX_INKS}' {_SHIRT}",
    }
    runs = take_turns(list(jobs.values()), min(rounds, 5))
    rows = [
        [name, f"{median(own).seconds:.1f}", f"{ratio(own, runs[0]):.1f}", f"{median(own)[1]:.0f}"]
        for name, own in zip(jobs, runs, strict=True)
    ]
    print_table("Films of A3 at 300 ppi, 600 dpi", ["Job", "Seconds", "Over CMYK", "MB"], rows)
