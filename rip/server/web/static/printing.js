// The chosen files and the form that prints them. Pages, copies and a password belong to one file.
import { $, onSubmit, say, setText, showMenus, showRows } from "./elements.js";
import { openPreview, preview } from "./preview.js";

const TYPING_MS = 400;
const form = $("print"), OWN_FIELDS = ["page-ranges", "copies", "password"];

let printer = null, items = [], shown = null, lastId = 0, typing = 0;

export function openPrinting(ask, refresh) {
  openPreview(ask, (error) => error.field === "password" && askForPassword(shown));
  onSubmit(form, "print-result", () => printAll(ask).finally(refresh));
  $("file").addEventListener("change", ({ target }) => {
    choose([...target.files]);
    target.value = "";
  });
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind === "drop" && printer) choose([...event.dataTransfer.files]);
    });
  }
  $("files").addEventListener("click", ({ target }) => {
    const action = target.closest("button")?.dataset.action;
    const item = action && items.find(({ id }) => id === Number(target.closest("li").dataset.id));
    if (action === "show") show(item);
    if (action === "remove") {
      say("print-result", "");
      remove(item);
    }
  });
  form.addEventListener("input", ({ target }) => target.matches("input[name]") && edited(target));
  $("job-choices").addEventListener("change", ({ target }) => edited(target));
}

export function showPrinting(latest) {
  printer = latest;
  if (showMenus($("job-choices"), printer.choices) && shown) preview(requestFor(shown));
}

// New files take the place of the old, except those that are on their way.
function choose(files) {
  if (!files.length) return;
  const fits = (file) => file.size <= printer.max_bytes;
  const added = files.filter(fits).map((file) => (
    { id: ++lastId, file, own: { "page-ranges": "", copies: String(printer.copies), password: "" } }));
  const tooLarge = files.filter((file) => !fits(file)).map((file) =>
    `${file.name} is over ${printer.max_bytes / 2 ** 20} MB; print it in parts`);
  say("print-result", tooLarge.length ? `Not taken: ${tooLarge.join(". ")}` : "", true);
  if (!added.length) return;
  items = [...items.filter((item) => item.isSending), ...added];
  form.elements.trim.value = "";
  show(added[0]);
}

function remove(item) {
  const hadFocus = form.contains(document.activeElement);
  items = items.filter((other) => other !== item);
  if (item === shown) show(items.find((other) => !other.isSending) ?? items[0] ?? null);
  else showList();
  if (items.length) return;
  form.reset();
  if (hadFocus) $("file").focus();
}

function show(item) {
  clearTimeout(typing);
  shown = item;
  for (const name of item ? OWN_FIELDS : []) form.elements[name].value = item.own[name];
  showList();
  preview(item && requestFor(item));
}

function showList() {
  const several = items.length > 1, isSending = items.some((item) => item.isSending);
  $("job").hidden = !shown;
  $("password").hidden = !shown?.isLocked;
  $("own").disabled = Boolean(shown?.isSending);
  $("own-title").hidden = $("shared-title").hidden = !several;
  setText($("own-title"), `For ${shown?.file.name}`);
  setText($("file-prompt"), shown ? "Choose other files, or drop them here" : "Choose files, or drop them here");
  setText($("send"), isSending ? "Sending…" : several ? `Print ${items.length} files` : "Print");
  showRows($("files"), "file-row", items, (item) => item.id, showFile);
}

function showFile(row, item) {
  const [name, cross] = row.children, { "page-ranges": pages, copies } = item.own;
  const notes = [pages && `pages ${pages}`, copies > 1 && `${copies} copies`, item.isRefused && "not printed"];
  setText(name.firstChild, item.file.name);
  setText(name.lastChild, item.isSending ? "sending…" : notes.filter(Boolean).join(" · "));
  name.ariaPressed = item === shown;
  cross.ariaLabel = `Remove ${item.file.name}`;
  cross.disabled = Boolean(item.isSending);
}

function edited(field) {
  if (OWN_FIELDS.includes(field.name)) shown.own[field.name] = field.value;
  say("print-result", "");
  showList();
  clearTimeout(typing);
  if (field.name === "copies") return;
  typing = setTimeout(() => preview(requestFor(shown)), field.matches("select") ? 0 : TYPING_MS);
}

function askForPassword(item) {
  const wasAsked = item.isLocked;
  item.isLocked = true;
  showList();
  if (item === shown && !wasAsked) form.elements.password.focus();
}

function requestFor({ file, own: { password, ...own } }) {
  const shared = Object.fromEntries([...$("shared").elements].map((field) => [field.name, field.value]));
  return { file, password, query: { ...shared, ...own, name: file.name } };
}

// The files as they are now. One that is refused stays, and so does one that comes meanwhile.
async function printAll(ask) {
  const batch = items.map((item) => [item, requestFor(item)]), sent = [], refusals = [];
  for (const item of items) item.isSending = true;
  showList();
  for (const [item, request] of batch) {
    const job = await ask("jobs", { ...request, query: { ...request.query, check: 1 } }).catch((error) => error);
    item.isSending = false;
    item.isRefused = job instanceof Error;
    if (item.isRefused) {
      const isNamed = batch.length === 1 || job.message.includes(item.file.name);
      refusals.push(isNamed ? job.message : `${item.file.name}: ${job.message}`);
      if (job.field === "password") askForPassword(item);
      showList();
    } else {
      sent.push(job.id);
      remove(item);
    }
  }
  const done = sent.length ? [`Sent as ${sent.length === 1 ? "job" : "jobs"} ${sent.join(", ")}.`] : [];
  if (refusals.length) throw new Error([...done, `Not printed: ${refusals.join(". ")}`].join(" "));
  return done[0];
}
