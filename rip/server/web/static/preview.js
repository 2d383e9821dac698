// One side of a file, as it will print. Its box never changes size, so nothing moves under a click.
import { $, say, setText } from "./elements.js";

const FIRST_RETRY_MS = 1000, LAST_RETRY_MS = 30000;
const CELLS = 40, CELL_PIXELS = 12; // of the grid on which detail is looked for

let ask, onRefusal;
let request = null, side = 1, sides = null;
let isDrawing = false, isStale = false, retry = 0, retryMs = FIRST_RETRY_MS;

export function openPreview(asking, refused) {
  [ask, onRefusal] = [asking, refused];
  $("previous").addEventListener("click", () => turnTo(side - 1));
  $("next").addEventListener("click", () => turnTo(side + 1));
  $("dots").addEventListener("change", draw);
}

// From the first side of a file with its options, or of nothing.
export function preview(wanted) {
  if (wanted?.file !== request?.file) showPicture({});
  [request, side, sides, retryMs] = [wanted, 1, null, FIRST_RETRY_MS];
  say("preview-result", "");
  draw();
}

function turnTo(wanted) {
  if (wanted < 1 || (sides && wanted > sides)) return;
  side = wanted;
  draw();
}

// One at a time: changes that come meanwhile are drawn together afterwards.
async function draw() {
  clearTimeout(retry);
  showSide();
  isStale = true;
  if (isDrawing) return;
  $("preview").ariaBusy = isDrawing = true;
  while (isStale && request) {
    isStale = false;
    const isEnlarged = $("dots").checked;
    const query = { ...request.query, copies: "", side, ...(isEnlarged && { dots: 1 }) };
    const result = await ask("preview", { ...request, query }).catch((error) => error);
    if (isStale) continue;
    if (result instanceof Error) showFailure(result);
    else await showResult(result, isEnlarged);
  }
  $("preview").ariaBusy = isDrawing = false;
}

function showSide() {
  setText($("side"), `Side ${side}` + (sides ? ` of ${sides}` : ""));
  $("previous").ariaDisabled = side === 1;
  $("next").ariaDisabled = side === sides;
}

function showFailure(error) {
  if (error.field === "side" && side > 1) { // a stream's length is known only at its end
    sides = side - 1;
    return turnTo(sides);
  }
  showPicture({});
  if (error.passes) {
    say("preview-result", `No preview yet: ${error.message.split("; ")[0]}; trying again`, true);
    retry = setTimeout(draw, retryMs);
    retryMs = Math.min(2 * retryMs, LAST_RETRY_MS);
  } else {
    say("preview-result", `No preview: ${error.message}`, true);
    onRefusal(error);
  }
}

async function showResult(result, isEnlarged) {
  sides = result.sides || sides;
  retryMs = FIRST_RETRY_MS;
  say("preview-result", "");
  showSide();
  showPicture(result, isEnlarged);
  if (!result.picture) return;
  const sheet = $("sheet"), picture = $("picture");
  picture.alt = `Side ${side} of ${request.file.name}, as it will print`;
  if (!(await picture.decode().then(() => isEnlarged, () => false))) return;
  const [x, y] = mostDetailed(picture);
  sheet.scrollTo(x * sheet.scrollWidth - sheet.clientWidth / 2, y * sheet.scrollHeight - sheet.clientHeight / 2);
}

function showPicture({ picture, warnings = [] }, isEnlarged = false) {
  $("picture").hidden = !picture;
  if (picture) $("picture").src = picture;
  $("sheet").classList.toggle("enlarged", isEnlarged);
  $("warnings").replaceChildren(...warnings.map((text) =>
    Object.assign(document.createElement("li"), { textContent: text })));
}

// The place, as shares of the width and height, that is furthest from blank or solid: the best cell
// of a grid, and the best pixel in that. Reduced, both screened tints and small type are gray.
function mostDetailed(picture) {
  const size = CELLS * CELL_PIXELS;
  const context = Object.assign(document.createElement("canvas"), { width: size, height: size }).getContext("2d");
  context.imageSmoothingQuality = "high";
  context.drawImage(picture, 0, 0, size, size);
  const { data } = context.getImageData(0, 0, size, size);
  const cells = Array.from({ length: CELLS * CELLS }, () => ({ sum: 0, best: -1, place: null }));
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      const at = 4 * (y * size + x), light = Math.min(data[at], data[at + 1], data[at + 2]);
      const score = Math.min(light + 1, 255 - light); // solid still beats blank
      const cell = cells[Math.floor(y / CELL_PIXELS) * CELLS + Math.floor(x / CELL_PIXELS)];
      cell.sum += score;
      if (score > cell.best) [cell.best, cell.place] = [score, [x / size, y / size]];
    }
  }
  return cells.reduce((best, cell) => (cell.sum > best.sum ? cell : best)).place;
}
