// Calls to the server.
import { $, setText } from "./elements.js";

const BUSY_MS = 700, IDLE_MS = 3000;
const NO_ANSWER = 0, TIMED_OUT = 408;

// `field` names the form's field at fault, and `passes` says that trying again may help.
function failure(message, status, field = null) {
  const passes = status === NO_ANSWER || status === TIMED_OUT || status >= 500;
  return Object.assign(new Error(message), { status, field, passes });
}

export async function call(path, { method = "POST", query = {}, file, password } = {}) {
  // An address with a password in it cannot be fetched, so start from the origin.
  const url = `${location.origin}/api/${path}?${new URLSearchParams(query)}`;
  const headers = password ? { "Rip-Password": encodeURIComponent(password) } : {};
  let response, text;
  try {
    response = await fetch(url, { method, headers, body: file });
    if (response.ok) return await response.json();
    text = await response.text();
  } catch {
    await file?.slice(0, 1).arrayBuffer().catch(() => {
      throw failure(`${file.name} is a folder, or has changed since it was chosen; choose the file again`, 400);
    });
    throw failure("the server does not answer; check that it is running", NO_ANSWER);
  }
  const isOurs = response.headers.get("Content-Type")?.startsWith("text/plain"); // not a proxy's page
  const message = isOurs ? text : `the server answers with error ${response.status}; try again`;
  throw failure(message, response.status, response.headers.get("Rip-Field"));
}

// Shows each answer while the page is in view; `show` returns true to be told again soon.
// The result asks at once.
export function poll(ask, show) {
  let timer = 0, latest = Promise.resolve();

  async function once() {
    const answer = await ask().catch((error) => error), failed = answer instanceof Error;
    setText($("failure"), failed ? answer.message : "");
    for (const state of failed ? document.querySelectorAll(".state") : []) {
      setText(state, "No answer");
      state.className = "state";
    }
    const isBusy = !failed && show(answer);
    clearTimeout(timer);
    if (!document.hidden) timer = setTimeout(refresh, isBusy ? BUSY_MS : IDLE_MS);
  }

  // In turn, so that an old answer never replaces a newer one.
  const refresh = () => (latest = latest.then(once, once));
  document.addEventListener("visibilitychange", refresh);
  refresh();
  return refresh;
}
