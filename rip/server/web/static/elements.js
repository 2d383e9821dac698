// Names and messages are other people's text: they only ever go into textContent or attributes.

export const $ = (id) => document.getElementById(id);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const linkTo = (view, key, more = {}) => `./?${new URLSearchParams({ [view]: key, ...more })}`;

// Screen readers repeat a status whenever it is written, so write only changes.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function say(id, text, failed = false) {
  const result = $(id), isNews = result.textContent !== text;
  setText(result, text);
  result.classList.toggle("failed", failed);
  const { top, bottom } = result.getBoundingClientRect();
  if (failed && isNews && (top < 0 || bottom > innerHeight)) result.scrollIntoView({ block: "nearest" });
}

// Does a button's work, once at a time, and says what it returns or why it failed.
export async function attempt(button, resultId, work) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = true; // `disabled` would lose the keyboard's focus
  say(resultId, "");
  try {
    say(resultId, (await work()) ?? "");
  } catch (error) {
    say(resultId, error.message, true);
    if (error.field) button.form?.elements[error.field]?.focus();
  }
  button.ariaDisabled = false;
}

export function onSubmit(form, resultId, work) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form.querySelector("button:not([type])"), resultId, work);
  });
}

// Rows are kept from one call to the next, so that the keyboard's focus stays where it is.
export function showRows(list, templateId, items, keyOf, fill) {
  const keys = items.map((item, index) => String(keyOf(item, index)));
  const rows = new Map([...list.children].map((row) => [row.dataset.id, row]));
  for (const [key, row] of rows) if (!keys.includes(key)) row.remove();
  items.forEach((item, index) => {
    const row = rows.get(keys[index]) ?? $(templateId).content.firstElementChild.cloneNode(true);
    row.dataset.id = keys[index];
    if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
    fill(row, item);
  });
}

export function changedIn(container) {
  const changed = [...container.querySelectorAll("select")].filter((s) => !s.selectedOptions[0].defaultSelected);
  return Object.fromEntries(changed.map((select) => [select.name, select.value]));
}

// What the user has changed is kept. Returns whether the menus were other than before.
export function showMenus(container, menus) {
  if (container.dataset.shown === JSON.stringify(menus)) return false;
  container.dataset.shown = JSON.stringify(menus);
  const changed = changedIn(container), focused = container.querySelector(":focus")?.name;
  container.replaceChildren(...menus.map((menu) => {
    const label = document.createElement("label"), select = document.createElement("select");
    select.name = menu.name;
    for (const [value, text] of menu.values) select.add(new Option(text, value, value === menu.default));
    select.value = menu.values.some(([value]) => value === changed[menu.name]) ? changed[menu.name] : menu.default;
    label.classList.toggle("wide", menu.name === "media");
    label.append(menu.title, select);
    return label;
  }));
  if (focused) container.querySelector(`[name="${focused}"]`)?.focus();
  return true;
}

export function showRights({ admin, password }) {
  $("add").hidden = !admin;
  $("sign-in").hidden = admin || !password;
}
