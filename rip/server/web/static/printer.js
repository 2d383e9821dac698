// One printer's page. `key` is its stored name, which is empty for the command line's.
import { $, changedIn, linkTo, onSubmit, say, setText, showMenus, showRights } from "./elements.js";
import { openPrinting, showPrinting } from "./printing.js";
import { openQueue, showQueue } from "./queue.js";
import { call, poll } from "./server.js";
import { showStatus } from "./status.js";

export function openPrinter(key, isNew = false) {
  const ask = (path, how = {}) => call(path, { ...how, query: { ...how.query, printer: key } });
  const refresh = poll(() => ask("state", { method: "GET" }), show);
  openPrinting(ask, refresh);
  openQueue(ask, refresh);
  openDefaults(ask, refresh);
  if (isNew) {
    say("queue-result", "The printer is added. Print a test page to check its profile.");
    history.replaceState(null, "", linkTo("printer", key));
  }
}

function show(printer) {
  const raw = printer.raw_port ? ` or socket://${location.hostname}:${printer.raw_port}` : "";
  document.title = printer.name;
  $("printer").hidden = false;
  $("settings").hidden = !printer.admin || !printer.key;
  $("settings").href = linkTo("settings", printer.key);
  setText($("notice"), printer.notice);
  setText($("uri"), printer.uri + raw);
  showRights(printer);
  showStatus($("heading"), printer);
  showPrinting(printer);
  showQueue(printer);
  showDefaults(printer);
  return printer.condition === "printing";
}

function openDefaults(ask, refresh) {
  $("defaults").addEventListener("change", () => say("defaults-result", ""));
  onSubmit($("defaults"), "defaults-result", async () => {
    await ask("defaults", { query: changedIn($("default-choices")) });
    await refresh();
    return "Saved.";
  });
}

function showDefaults({ defaults, admin, password }) {
  if (showMenus($("default-choices"), defaults)) say("defaults-result", "");
  $("defaults-fields").disabled = !admin;
  $("locked").hidden = admin;
  setText($("locked"), password
    ? "Sign in, with any user name, to change these and to see all jobs."
    : "These can be changed on the server's own machine, or once a password is set there.");
}
