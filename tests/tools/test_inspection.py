from pathlib import Path

import pikepdf
from PIL import Image
from testkit import LETTER, make_pdf
from testkit.pdfs import ALL, pdf, separation, stream


def lines(command, *words):
    return [" ".join(line.split()) for line in command("inspect", *words).splitlines()]


def test_inks_fonts_and_the_coarsest_picture(command):
    picture = "/Subtype/Image/Width 20/Height 40/BitsPerComponent 8/ColorSpace/DeviceRGB"
    resources = (
        f"/ColorSpace<</S{separation('Warm#20Orange', '0 .5 1 0')}"
        f"/Unused{separation('Unused', '1 0 0 0')}>>/XObject<</I{stream(picture, bytes(2400))}>>"
        "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Nowhere>>>>"
    )
    content = f"0 1 0 0 k {ALL} /S cs BT /F 9 Tf (Hi) Tj ET 18 0 0 18 0 0 cm /I Do"
    assert lines(command, pdf(content, resources, page="/UserUnit 2")) == [
        "in.pdf",
        "pages: 1",
        "sizes: 1.778 x 1.778 in, 45 x 45 mm",
        "inks: Cyan, Magenta, Yellow, Black, RGB",
        "spot inks: Warm Orange, plate warm-orange",
        "missing fonts: Nowhere",
        "pictures: lowest resolution 40 ppi",
    ]


def test_sizes_say_on_which_pages_they_are(command):
    found = lines(command, make_pdf(lambda *_: None, [LETTER, LETTER, (842, 595), LETTER]))
    assert found[2] == "sizes: letter, 8.5 x 11 in, 216 x 279 mm (pages 1-2,4)"
    assert found[3].startswith("a4 landscape") and found[3].endswith("(page 3)")


def test_pictures_and_text_files(command):
    Image.new("CMYK", (300, 600)).save("art.tif", dpi=(150, 150))
    Path("notes.txt").write_text("Hello\n")
    found = lines(command, "art.tif", "notes.txt")
    assert "sizes: 300 x 600 pixels, 2 x 4 in, 51 x 102 mm" in found
    assert "pictures: lowest resolution 150 ppi" in found and found.count("pages: 1") == 2


def test_a_password_and_bad_files(command):
    with pikepdf.open(pdf(f"0 1 0 0 k {ALL}")) as plain:
        plain.save("secret.pdf", encryption=pikepdf.Encryption(user="open", owner="own"))
    assert "--password" in command("inspect", "secret.pdf", status=1)
    assert "Magenta" in command("inspect", "secret.pdf", "--password", "open")
    Path("empty.pdf").touch()
    assert "empty" in command("inspect", "empty.pdf", status=1)


def test_names_cannot_steer_the_terminal(command):
    source = pdf(f"/S cs {ALL}", f"/ColorSpace<</S{separation('A#1B#5B2J#0AB', '1 0 0 0')}>>")
    assert "\x1b" not in command("inspect", source)
