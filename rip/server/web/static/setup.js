// Adds a printer, or changes the stored one that `key` names.
import { $, attempt, counted, linkTo, onSubmit, say, setText, showRows } from "./elements.js";
import { call } from "./server.js";

const KINDS = { page: "Laser and office", label: "Labels", receipt: "Receipts", "dot-matrix": "Dot matrix" };
const ASKED = "", NOT_CHOSEN = "?";
const form = $("printer-form");

let profiles = [], found = [];

export async function openSetup(key) {
  const answer = await call("setup", { method: "GET", query: key === null ? {} : { printer: key } });
  profiles = answer.profiles;
  if (key === null) openAdding();
  else openChanging(key, answer);
  document.title = $("setup-title").textContent;
  $("setup").hidden = false;
}

// Returns whether the user meant it.
export async function removePrinter(key, title) {
  if (!confirm(`Remove ${title}? Its waiting jobs are cancelled.`)) return false;
  await call("printers/remove", { query: { printer: key } });
  return true;
}

function openAdding() {
  $("search").addEventListener("click", ({ target }) => attempt(target, "search-result", search));
  $("found").addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    const printer = found[target.closest("li").dataset.id];
    attempt(target, "search-result", () => lookUp(printer, "search-result"));
  });
  onSubmit($("look-up"), "look-up-result", () => lookUp({ to: $("address").value }, "look-up-result"));
  onSubmit(form, "setup-result", async () => {
    const { key } = await call("printers", { query: filledIn() });
    location.assign(linkTo("printer", key, { added: 1 }));
  });
}

function openChanging(key, { settings, is_ipp: isIpp, title }) {
  setText($("setup-title"), `Settings of ${title}`);
  setText($("store"), "Save");
  $("finding").hidden = $("name-field").hidden = $("details-title").hidden = true;
  $("remove").hidden = false;
  showDetails(settings, isIpp);
  onSubmit(form, "setup-result", async () => {
    // What is unchanged is not sent: the command line may have stored what the form refuses.
    const changed = Object.entries(filledIn()).filter(([name, value]) => name in settings && value !== settings[name]);
    await call("printers/change", { query: [...changed, ["printer", key]] });
    location.assign(linkTo("printer", key));
  });
  $("remove").addEventListener("click", ({ target }) => attempt(target, "setup-result", async () => {
    if (await removePrinter(key, title)) location.assign("./?all");
  }));
}

function filledIn() {
  const values = Object.fromEntries(new FormData(form));
  if (values.profile !== NOT_CHOSEN) return values;
  throw Object.assign(new Error("no profile is chosen; choose one from the list"), { field: "profile" });
}

async function search() {
  say("search-result", "Searching…");
  const answer = await call("setup/search");
  found = answer.found;
  showRows($("found"), "found-row", found, (_, index) => index, (row, printer) => {
    const added = printer.added_as && `already added as ${printer.added_as}`;
    setText(row.querySelector(".title"), printer.title);
    setText(row.querySelector(".quiet"), [printer.place, printer.location, added].filter(Boolean).join(" · "));
    row.querySelector("button").ariaLabel = `Choose ${printer.title}`;
  });
  const outcome = found.length
    ? `Found ${counted(found.length, "printer")}`
    : "Found no printer; check that it is on, or give its address";
  return `${outcome}.` + answer.notes.map((note) => ` Note: ${note}.`).join("");
}

// `known` is what a search has told of the printer, which stands in for what it does not say itself.
async function lookUp(known, resultId) {
  $("details").hidden = true;
  say(resultId, "Asking the printer…");
  const said = await call("setup/identify", { query: { to: known.to } });
  const note = said.profile === null && known.profile ? "the profile is suggested by the printer's name" : said.note;
  const name = (said.model || known.title || "").toLowerCase().match(/[a-z0-9]+/g)?.join("-").slice(0, 40) ?? "";
  const profile = said.profile ?? known.profile ?? NOT_CHOSEN;
  showDetails({ to: said.to, profile, name, description: "", location: known.location ?? "" }, said.is_ipp);
  setText($("suggestion"), note);
  $("details-title").focus();
  $("details").scrollIntoView({ block: "nearest" });
}

function showDetails(values, isIpp) {
  const menu = form.elements.profile, groups = new Map(Object.keys(KINDS).map((kind) => [kind, []]));
  for (const { kind, name, description } of profiles) {
    groups.set(kind, [...(groups.get(kind) ?? []), new Option(`${description} (${name})`, name)]);
  }
  menu.replaceChildren(new Option("Choose…", NOT_CHOSEN));
  if (isIpp) menu.add(new Option("None: the printer describes itself", ASKED));
  for (const [kind, options] of groups) {
    const group = Object.assign(document.createElement("optgroup"), { label: KINDS[kind] ?? kind });
    group.append(...options);
    menu.append(group);
  }
  if (![...menu.options].some(({ value }) => value === values.profile)) menu.add(new Option(values.profile));
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  say("setup-result", "");
  $("details").hidden = false;
}
