// A printer's waiting and finished jobs.
import { $, attempt, counted, setText, showRows } from "./elements.js";

// After a click, rows keep their places for so long, or a second click would hit another job.
const STILL_MS = 1500;

let stillUntil = 0;

export function openQueue(ask, refresh) {
  const act = (button, work) => attempt(button, "queue-result", () => work().finally(refresh));

  $("queue").addEventListener("click", ({ target }) => {
    if (!target.dataset.action) return;
    stillUntil = performance.now() + STILL_MS;
    setTimeout(refresh, STILL_MS);
    act(target, async () => void (await ask(`jobs/${target.closest("li").dataset.id}/${target.dataset.action}`)));
  });
  $("test-page").addEventListener("click", ({ target }) =>
    act(target, async () => `The test page is job ${(await ask("test-page")).id}.`));
  $("release-all").addEventListener("click", ({ target }) =>
    act(target, async () => `Released ${counted((await ask("jobs/release")).released, "job")}.`));
}

export function showQueue({ jobs, hidden }) {
  const hadFocus = $("queue").contains(document.activeElement) || $("release-all").matches(":focus");
  const still = performance.now() < stillUntil ? [...$("queue").children].map((row) => Number(row.dataset.id)) : [];
  const kept = still.flatMap((id) => jobs.filter((job) => job.id === id));
  const rest = jobs.filter((job) => !kept.includes(job));
  const waiting = [...kept, ...rest.filter((job) => !job.finished)], finished = rest.filter((job) => job.finished);
  showRows($("queue"), "job-row", waiting, (job) => job.id, showJob);
  showRows($("history"), "job-row", finished, (job) => job.id, showJob);
  $("history-title").hidden = !finished.length;

  const held = jobs.filter((job) => job.state === "pending-held").length;
  $("release-all").hidden = held < 2;
  setText($("release-all"), `Release all ${held}`);
  const others = hidden === 1 ? "1 job of somebody else's is" : `${hidden} jobs of others are`;
  setText($("queue-note"), hidden ? `${others} in the queue.` : waiting.length ? "" : "Nothing is waiting.");
  if (hadFocus && document.activeElement.matches("body, [hidden]")) $("queue-title").focus({ preventScroll: true });
}

function showJob(row, job) {
  const time = new Date(job.time * 1000).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  const [release, cancel] = row.querySelectorAll("button"), bar = row.querySelector("progress");
  row.className = job.state;
  setText(row.querySelector(".title"), job.name);
  setText(row.querySelector(".who"), `Job ${job.id} · ${time} · ${job.user}`);
  setText(row.querySelector(".message"), job.message);
  bar.hidden = !job.state.startsWith("processing");
  if (job.progress === null) bar.removeAttribute("value");
  else bar.value = job.progress;
  release.hidden = job.state !== "pending-held";
  cancel.hidden = job.finished;
  for (const part of [release, cancel, bar]) part.ariaLabel = `${part.textContent || "Progress of"} ${job.name}`;
}
