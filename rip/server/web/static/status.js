// A printer's state and supplies, on its card and at the head of its page.
import { setText, showRows } from "./elements.js";

const CONDITIONS = {
  ready: "Ready", printing: "Printing", stopped: "Stopped", offline: "Offline", unknown: "No status",
};
const LOW_PERCENT = 10;

export function showStatus(box, printer) {
  const part = (name) => box.querySelector(`.${name}`);
  setText(part("name"), printer.name);
  setText(part("model"), [printer.model, printer.location, printer.roll].filter(Boolean).join(" · "));
  setText(part("state"), CONDITIONS[printer.condition]);
  part("state").className = `state ${printer.condition}`;
  setText(part("trouble"), printer.trouble || printer.warning);
  showRows(part("supplies"), "supply-row", printer.supplies, (_, index) => index, showSupply);
}

function showSupply(row, { name, percent }) {
  const [title, meter, level] = row.children, isKnown = percent !== null;
  setText(title, name);
  setText(level, isKnown ? `${percent}%` : "unknown");
  row.classList.toggle("low", isKnown && percent <= LOW_PERCENT);
  meter.hidden = !isKnown;
  meter.value = percent ?? 0;
  meter.ariaLabel = name;
}
