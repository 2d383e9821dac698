// Chooses the view: all printers, one printer, or the set-up form.
import { call, poll } from "./server.js";
import { $, setText } from "./elements.js";
import { openOverview } from "./overview.js";
import { openPrinter } from "./printer.js";
import { openSetup } from "./setup.js";

const asked = new URLSearchParams(location.search);

// The second click of a double click would land on whatever the first has moved under it.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button:not([data-repeats])")) {
    event.preventDefault();
    event.stopPropagation();
  }
}, true);

// Left to itself, a browser leaves the page to show a dropped file.
for (const kind of ["dragover", "drop"]) {
  document.addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}

async function open() {
  if (asked.has("add") || asked.has("settings")) return openSetup(asked.get("settings"));
  if (asked.has("printer")) return openPrinter(asked.get("printer"), asked.has("added"));
  if (asked.has("all")) return openOverview();
  const { printers, faults } = await call("printers", { method: "GET" });
  return printers.length === 1 && !faults.length ? openPrinter(printers[0].key) : openOverview();
}

$("sign-in").href = `sign-in${location.search}`;
open().catch((error) => {
  setText($("failure"), error.message);
  $("sign-in").hidden = error.status !== 401;
  if (error.passes) poll(() => call("printers", { method: "GET" }), () => location.reload());
});
