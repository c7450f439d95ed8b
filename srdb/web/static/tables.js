// A result too wide for its place gives its last columns a line of their own, under each row.
import { element } from "./elements.js";

const ROOM_FOR_SENTENCES = 950;
const whole = new WeakMap();
const watcher = new ResizeObserver((entries) => requestAnimationFrame(() => entries.forEach(({ target }) => fit(target))));

export function fitTables(root) {
  for (const frame of root.querySelectorAll(".scroll.results")) {
    if (whole.has(frame) || !frame.querySelector("thead")) continue;
    whole.set(frame, { table: frame.firstElementChild.cloneNode(true) });
    fit(frame);
    watcher.observe(frame);
  }
}

function fit(frame) {
  if (!frame.isConnected) return watcher.unobserve(frame);
  const kept = whole.get(frame), width = frame.clientWidth;
  if (!width || width === kept.width) return;
  kept.width = width;
  const table = kept.table.cloneNode(true), headings = table.tHead.rows[0], rows = [...table.tBodies[0].rows];
  frame.replaceChildren(table);
  const sentences = headings.querySelector("[data-column=finding]");
  if (sentences && width < ROOM_FOR_SENTENCES) lift(headings, rows, sentences.cellIndex, "");
  while (frame.scrollWidth > width && headings.cells.length > 2) {
    const last = [...headings.cells].findLast((cell) => cell.dataset.column);
    const [name, unit] = [...last.childNodes].map((part) => part.textContent);
    lift(headings, rows, last.cellIndex, unit ? `${name} (${unit}): ` : `${name}: `);
  }
}

function lift(headings, rows, column, label) {
  headings.deleteCell(column);
  for (const row of rows) {
    const text = row.cells[column].textContent.trim();
    row.deleteCell(column);
    if (!text || text === "–") continue;
    if (!row.nextElementSibling?.matches(".continued")) row.after(element("tr", { class: "continued" }, element("td")));
    row.nextElementSibling.cells[0].prepend(element("span", {}, label, text), " ");
  }
  for (const cell of headings.closest("table").querySelectorAll(".continued td")) cell.colSpan = headings.cells.length;
}
