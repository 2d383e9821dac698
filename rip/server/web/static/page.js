// Names and messages are other people's text: they only ever go into textContent or attributes.
"use strict";

const $ = (id) => document.getElementById(id);
const STATES = { idle: "Ready", processing: "Printing", stopped: "Waiting" };
const BUSY_MS = 700, IDLE_MS = 3000;

let printer = null, timer = 0, shownChoices = "";
let file = null, side = 1, sides = null, previewing = false, previewIsStale = false;

async function call(path, { method = "POST", query = {}, body } = {}) {
  // An address with a password in it cannot be fetched, so start from the origin.
  const url = `${location.origin}/api/${path}?${new URLSearchParams(query)}&${location.search.slice(1)}`;
  const response = await fetch(url, { method, body }).catch(() => {
    throw new Error("the server does not answer; check that it is running");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

// Screen readers repeat a status whenever it is written, so write only changes.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function say(id, text, failed = false) {
  setText($(id), text);
  $(id).classList.toggle("failed", failed);
}

async function attempt(resultId, work) {
  try {
    say(resultId, await work());
  } catch (error) {
    say(resultId, error.message, true);
  }
  refresh();
}

// The printer and its queue.

async function refresh() {
  try {
    printer = await call("state", { method: "GET" });
    showPrinter();
  } catch (error) {
    setText($("state"), "No answer");
    $("state").className = "";
    setText($("trouble"), error.message);
  }
  clearTimeout(timer);
  if (!document.hidden) timer = setTimeout(refresh, printer?.state === "processing" ? BUSY_MS : IDLE_MS);
}

function showPrinter() {
  document.title = printer.name;
  for (const key of ["name", "trouble", "notice", "uri"]) setText($(key), printer[key]);
  setText($("model"), [printer.model, printer.location].filter(Boolean).join(" · "));
  setText($("state"), STATES[printer.state]);
  $("state").className = printer.state;

  const waiting = printer.jobs.filter((job) => !job.finished);
  showJobs($("queue"), waiting);
  showJobs($("history"), printer.jobs.filter((job) => job.finished));
  $("history-title").hidden = waiting.length === printer.jobs.length;
  const others = printer.hidden === 1 ? "1 job of somebody else's is" : `${printer.hidden} jobs of others are`;
  setText($("queue-note"), printer.hidden ? `${others} in the queue.` : waiting.length ? "" : "Nothing is waiting.");

  $("defaults-fields").disabled = !printer.admin;
  $("sign-in").hidden = printer.admin || !printer.password;
  $("locked").hidden = printer.admin || printer.password;
  if (shownChoices !== JSON.stringify(printer.choices)) {
    shownChoices = JSON.stringify(printer.choices);
    showChoices($("default-choices"), printer.choices.filter((choice) => choice.changeable));
    if (!file) showChoices($("job-choices"), printer.choices);
  }
}

// Rows are kept between refreshes, so that the keyboard's focus stays where it is.
function showJobs(list, jobs) {
  const rows = new Map([...list.children].map((row) => [Number(row.dataset.id), row]));
  for (const [id, row] of rows) {
    if (jobs.some((job) => job.id === id)) continue;
    if (row.contains(document.activeElement)) $("queue-title").focus();
    row.remove();
  }
  jobs.forEach((job, index) => {
    const row = rows.get(job.id) ?? $("job-row").content.firstElementChild.cloneNode(true);
    if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
    showJob(row, job);
  });
}

function showJob(row, job) {
  const time = new Date(job.time * 1000).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  const [release, cancel] = row.querySelectorAll("button"), bar = row.querySelector("progress");
  row.dataset.id = job.id;
  row.className = job.state;
  setText(row.querySelector(".title"), job.name);
  setText(row.querySelector(".who"), `Job ${job.id} · ${time} · ${job.user}`);
  setText(row.querySelector(".message"), job.message);
  bar.hidden = !job.state.startsWith("processing");
  if (job.progress === null) bar.removeAttribute("value");
  else bar.value = job.progress;
  setText(release, job.cut_off ? "Print again" : "Release");
  release.hidden = job.state !== "pending-held";
  cancel.hidden = job.finished;
  for (const part of [release, cancel, bar]) {
    part.setAttribute("aria-label", `${part.textContent || "Progress of"} ${job.name}`);
  }
}

function showChoices(container, choices) {
  container.replaceChildren(...choices.map((choice) => {
    const label = document.createElement("label"), select = document.createElement("select");
    select.name = choice.name;
    for (const [value, text] of choice.values) {
      const isDefault = value === choice.default;
      select.add(new Option(text, value, isDefault, isDefault));
    }
    label.append(choice.title, select);
    return label;
  }));
}

// A file, its preview, and printing it.

function jobQuery() {
  return { ...Object.fromEntries(new FormData($("print"))), name: file.name };
}

function choose(chosen) {
  const tooLarge = chosen && chosen.size > printer.max_bytes;
  file = tooLarge ? null : chosen;
  side = 1;
  $("file").value = "";
  $("job").hidden = !file;
  $("preview").hidden = true;
  $("warnings").replaceChildren();
  setText($("file-name"), file ? file.name : "Choose a file, or drop it here");
  if (file) {
    preview();
  } else {
    $("print").reset();
    showChoices($("job-choices"), printer.choices);
  }
  if (tooLarge) say("print-result", `the file is over ${printer.max_bytes / 2 ** 20} MB; print it in parts`, true);
}

// One at a time: changes that come meanwhile are drawn together afterwards.
async function preview() {
  previewIsStale = true;
  if (previewing) return;
  previewing = true;
  $("preview").setAttribute("aria-busy", true);
  while (previewIsStale && file) {
    previewIsStale = false;
    say("print-result", "Drawing the preview…");
    const enlarged = $("dots").checked;
    const query = { ...jobQuery(), side, ...(enlarged && { dots: 1 }) };
    const result = await call("preview", { query, body: file }).catch((error) => error);
    if (!previewIsStale && file) await showPreview(result, enlarged);
  }
  $("preview").setAttribute("aria-busy", false);
  previewing = false;
}

async function showPreview(result, enlarged) {
  const failed = result instanceof Error;
  say("print-result", failed ? result.message : "", failed);
  if (failed && side > 1) {
    sides = --side; // a stream's length is known only at its end
  } else {
    $("preview").hidden = !result.picture;
    $("send").disabled = !result.picture;
    $("warnings").replaceChildren(...(result.warnings ?? []).map((text) =>
      Object.assign(document.createElement("li"), { textContent: text })));
    sides = result.sides;
  }
  setText($("side"), `Side ${side}` + (sides ? ` of ${sides}` : ""));
  $("previous").setAttribute("aria-disabled", side === 1);
  $("next").setAttribute("aria-disabled", side === sides);
  if (!result.picture) return;
  const sheet = $("sheet"), picture = $("picture");
  picture.src = result.picture;
  picture.alt = `Side ${side} of ${file.name}, as it will print`;
  sheet.classList.toggle("enlarged", enlarged);
  await picture.decode().catch(() => {});
  sheet.scrollTo((sheet.scrollWidth - sheet.clientWidth) / 2, (sheet.scrollHeight - sheet.clientHeight) / 2);
}

function turnTo(wanted) {
  if (wanted < 1 || (sides && wanted > sides)) return;
  side = wanted;
  preview();
}

$("file").addEventListener("change", () => $("file").files[0] && choose($("file").files[0]));
$("previous").addEventListener("click", () => turnTo(side - 1));
$("next").addEventListener("click", () => turnTo(side + 1));
$("dots").addEventListener("change", preview);
$("print").addEventListener("change", ({ target }) => {
  if (target.name && target.name !== "copies") turnTo(1);
});
$("print").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!file) return;
  $("send").disabled = true;
  say("print-result", "Sending…");
  attempt("print-result", async () => {
    const job = await call("jobs", { query: jobQuery(), body: file }).finally(() => ($("send").disabled = false));
    choose(null);
    $("file").focus();
    return `Sent as job ${job.id}.`;
  });
});

for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", kind === "dragover");
    if (kind === "drop" && event.dataTransfer.files.length) choose(event.dataTransfer.files[0]);
  });
}

$("queue").addEventListener("click", ({ target }) => {
  const action = target.dataset.action;
  if (action) attempt("queue-result", () => call(`jobs/${target.closest("li").dataset.id}/${action}`).then(() => ""));
});
$("test-page").addEventListener("click", () =>
  attempt("queue-result", async () => `The test page is job ${(await call("test-page")).id}.`));
$("defaults").addEventListener("submit", (event) => {
  event.preventDefault();
  attempt("defaults-result", () => call("defaults", { query: new FormData(event.target) }).then(() => "Saved."));
});
document.addEventListener("visibilitychange", refresh);
refresh();
