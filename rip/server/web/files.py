"""The page's own files, and the printer's icon."""

import functools
import io
from importlib import resources

from aiohttp import web

from rip.server.printer import ICON_SIZES

_KINDS = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
routes = web.RouteTableDef()


@routes.get("/")
@routes.get(r"/{name:[a-z]+\.(?:css|js)}")
async def _file(request: web.Request) -> web.Response:
    name = request.match_info.get("name", "index.html")
    if not (file := resources.files(__package__) / "static" / name).is_file():
        raise web.HTTPNotFound
    kind = _KINDS[name.partition(".")[2]]
    return web.Response(body=file.read_bytes(), content_type=kind, charset="utf-8")


@routes.get("/icon-{size:" + "|".join(map(str, ICON_SIZES)) + "}.png")
async def _icon(request: web.Request) -> web.Response:
    return web.Response(body=_draw_icon(int(request.match_info["size"])), content_type="image/png")


@functools.cache
def _draw_icon(size: int) -> bytes:
    """A printer, with a screened sheet coming out of it."""
    from PIL import Image, ImageDraw

    picture, ink = Image.new("RGBA", (1024, 1024)), "#1d2733"
    pen = ImageDraw.Draw(picture)
    pen.rectangle((272, 96, 752, 360), "white", ink, 32)
    pen.rounded_rectangle((64, 320, 960, 744), 80, ink)
    pen.rectangle((240, 528, 784, 944), "white", ink, 32)
    for row, radius in enumerate((46, 33, 20)):
        for x in range(344, 700, 112):
            y = 628 + 112 * row
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), ink)
    file = io.BytesIO()
    picture.resize((size, size), Image.Resampling.LANCZOS).save(file, "PNG")
    return file.getvalue()
