// The first page: every printer.
import { $, attempt, counted, linkTo, say, setText, showRights, showRows } from "./elements.js";
import { call, poll } from "./server.js";
import { removePrinter } from "./setup.js";
import { showStatus } from "./status.js";

export function openOverview() {
  const refresh = poll(() => call("printers", { method: "GET" }), show);
  $("all").hidden = true;
  $("faults").addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    const key = target.closest("li").dataset.id;
    attempt(target, "overview-result", () => removePrinter(key, key).then(refresh));
  });
  document.addEventListener("drop", () => say("overview-result", "open a printer, and drop the file there", true));
}

function show(site) {
  const isEmpty = !site.printers.length && !site.faults.length;
  $("overview").hidden = false;
  $("no-printers").hidden = !isEmpty;
  $("add-first").hidden = !site.admin;
  $("not-admin").hidden = site.admin || !isEmpty;
  showRights(site);
  showRows($("printers"), "printer-card", site.printers, (printer) => printer.key, showCard);
  showRows($("faults"), "fault-card", site.faults, (fault) => fault.key, (card, fault) => {
    setText(card.querySelector(".name"), fault.key);
    setText(card.querySelector(".trouble"), fault.reason);
    card.querySelector("button").hidden = !site.admin;
  });
}

function showCard(card, printer) {
  const held = printer.held ? `, ${printer.held} held` : "";
  showStatus(card, printer);
  card.querySelector("a").href = linkTo("printer", printer.key);
  setText(card.querySelector(".count"), printer.waiting ? `${counted(printer.waiting, "job")} waiting${held}` : "");
}
