"""Picture files: the photo as PNG beside Ghostscript, a huge photo's memory, and a long TIFF."""

import shutil

from jobs import PHOTO_TO_PCL, RIP
from PIL import Image
from timing import median, print_table, ratio, run_once, take_turns

_SIZE = (12_240, 8_160)  # 100 megapixels, wide, so that it is turned on the sheet
_FILES = {
    "JPEG": ("huge.jpg", "RGB", {"quality": 90}),
    "CMYK JPEG": ("inks.jpg", "CMYK", {"quality": 90}),
    "Progressive JPEG": ("progressive.jpg", "RGB", {"quality": 90, "progressive": True}),
    "PNG": ("huge.png", "RGB", {"compress_level": 1}),
    "TIFF with LZW": ("huge.tif", "RGB", {"compression": "tiff_lzw"}),
}


def png_beside_ghostscript(rounds: int) -> None:
    if not shutil.which("gs"):
        return
    jobs = {kind: PHOTO_TO_PCL.replace(".jpg", f".{kind}") for kind in ("jpg", "png")}
    *ours, peer = take_turns(
        [*jobs.values(), "gs -q -sDEVICE=ljet4 -r600 -o out/job photo.pdf"], rounds
    )
    rows = [
        [f"photo.{kind}", f"{median(runs).seconds:.2f}", f"{ratio(runs, peer):.2f}"]
        for kind, runs in zip(jobs, ours, strict=True)
    ]
    print_table("The photo to PCL, 600 dpi", ["File", "Seconds", "Over gs ljet4's time"], rows)


def huge_photo(rounds: int) -> None:
    """Peak memory hardly varies, so each job runs once, after one that warms the caches."""
    with Image.open("photo.jpg") as photo:
        huge = photo.transpose(Image.Transpose.ROTATE_90).resize(_SIZE)
    in_cmyk = "--device file --color cmyk --media letter -o out/{ink}.pbm --dpi"
    run_once(f"{RIP} photo.png {in_cmyk} 600")
    rows = []
    for kind, (name, mode, options) in _FILES.items():
        huge.convert(mode).save(name, **options)
        runs = [run_once(f"{RIP} {name} {in_cmyk} {dpi}") for dpi in (600, 1200)]
        rows.append([kind, *(f"{run.megabytes:.0f} MB, {run.seconds:.1f} s" for run in runs)])
    print_table("A 100-megapixel photo to CMYK on Letter", ["File", "600 dpi", "1200 dpi"], rows)


def long_tiff(rounds: int) -> None:
    with Image.open("photo.jpg") as photo:
        page = photo.resize((240, 300)).convert("1")
    counts = (100, 1000)
    for count in counts:
        rest = [page] * (count - 1)
        page.save(f"{count}.tif", compression="group4", save_all=True, append_images=rest)
    jobs = [f"{RIP} {count}.tif --dpi 150 --media a5 -o out/job.pcl" for count in counts]
    runs = map(median, take_turns(jobs, min(rounds, 3)))
    rows = [
        [count, f"{run.seconds:.2f}", f"{run.megabytes:.0f}"]
        for count, run in zip(counts, runs, strict=True)
    ]
    print_table("A fax TIFF to PCL, 150 dpi", ["Pages", "Seconds", "Peak MB"], rows)
