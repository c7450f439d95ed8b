// Each of the server's refusals, beside the field that it concerns.
import { element } from "./elements.js";

// The box of fields that edits each table of a job file.
export const boxes = new WeakMap();
let count = 0;

export function clearProblems(root) {
  root.querySelectorAll("[data-problem]").forEach((note) => note.remove());
  root.querySelectorAll("[aria-invalid]").forEach((control) => control.removeAttribute("aria-invalid"));
}

// A value that is still to be given is no mistake, and is not shown as one.
export function isStillToDo(root, { place, message }) {
  const value = place.reduce((table, key) => table?.[key], root), isOfARow = typeof place.at(-1) === "number";
  return value === undefined || value.length === 0 || !place.length || (isOfARow && /^Give |\bneeds\b/.test(message));
}

function mark(holder, message, controls, isToDo = false) {
  const id = `problem-${(count += 1)}`;
  holder.append(element("span", { class: isToDo ? "to-do" : "problem", id, "data-problem": true }, message));
  for (const control of controls) {
    if (!isToDo) control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-describedby", id);
  }
}

// Beside the field where it shows, and otherwise under the table's fields.
export function showProblem(box, key, message, isToDo) {
  const field = [...box.children].find((child) => key && child.dataset.key === key);
  if (field) mark(field, message, field.querySelectorAll(":is(input:not([type=file]), select, textarea):not(.reading *)"), isToDo);
  else mark(box, typeof key === "string" ? `${key.replaceAll("_", " ")}: ${message}` : message, [], isToDo);
}

// At the innermost table that its place leads through.
export function showInTables(root, { place, message }) {
  let table = root, box = Array.isArray(root[place[0]]) && typeof root[place[0]][0] === "object" ? null : boxes.get(root), key = place[0];
  place.forEach((part, depth) => {
    table = table?.[part];
    if (boxes.has(table)) [box, key] = [boxes.get(table), place[depth + 1]];
  });
  if (box?.isConnected) showProblem(box, key, message, isStillToDo(root, { place, message }));
}

// Returns the problems that no field of the form has.
export function showInForm(form, problems = []) {
  clearProblems(form);
  return problems.filter(({ place, message }) => {
    const control = form.elements.namedItem(place[0] ?? "");
    if (!control?.parentElement) return true;
    mark(control.parentElement, message, [control]);
    const folded = control.closest("details");
    if (folded) folded.open = true;
    return false;
  });
}
