// Form fields that edit one table of a job file in place. The server checks every value.
import { element } from "./elements.js";
import { post, waitFor } from "./page.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i;
const PASTE = "Paste cells from a spreadsheet, headed Flow (l/s) and Head (m). Efficiency (%) and NPSHr (m) may follow.";
// Changing one of these keys changes which others apply.
const VARIANT_KEY = { component: "type", fluid: "model", pump: "", case: "", study: "", job: "" };
export const SECTIONS = ["components", "fluids", "pumps", "cases", "studies"];
let problemCount = 0;

const asNumber = (text) => (NUMBER.test(text.trim()) ? Number(text) : text);

function asText(value) {
  if (value == null) return "";
  if (Array.isArray(value)) return value.map(asText).join(value.some((item) => String(item).includes("=")) ? "; " : ", ");
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([key, item]) => `${key}=${asText(item)}`).join("; ");
}

const isCurve = (value) => Array.isArray(value) && value.length > 0 && value.every(Array.isArray);
const curveText = (points) => points.map((point) => point.join(" → ")).join(";  ");

export function variantOf(kind, table) {
  if ("stock" in table) return "stock";
  if (kind === "pump") return "curve";
  if (kind === "case") return "case";
  return "category" in table ? "category" : String(table[VARIANT_KEY[kind]] ?? "").toLowerCase();
}

export function newTable(kind, variant, fields) {
  const table = ["stock", "category", "curve", "case"].includes(variant) ? {} : { [VARIANT_KEY[kind]]: variant };
  for (const { key, choices, hint } of fields) {
    if (["stock", "category", "style", "type"].includes(key) && !hint) table[key] = choices[0] ?? "";
  }
  return table;
}

// The fields in `always`, and those with a value, show even when the rest are folded away.
export function fieldsFor(kind, fields, table, changed, { open = true, always = [] } = {}) {
  const known = new Set([...fields.map((field) => field.key), ...("stock" in table || !fields.length ? [] : [VARIANT_KEY[kind]])]);
  const strays = Object.keys(table).filter((key) => !known.has(key) && !(kind === "job" && SECTIONS.includes(key)));
  const box = element("div", { class: "fields" });
  // The curve's box stays in place through a redraw, since someone may be typing in it.
  const draw = () => {
    const curve = box.querySelector(".curve");
    const shown = [...fields, ...strays.map((key) => ({ key, label: key, kind: "number" }))]
      .filter((field) => open || field.main || field.key in table || always.includes(field.key));
    const made = (some) => some.map((field) => labelled(field, table, changed, draw));
    if (!curve) return box.replaceChildren(...made(shown));
    const after = shown.slice(shown.findIndex((field) => field.kind === "curve") + 1);
    const focused = box.querySelector("[data-key]:focus-within")?.dataset.key;
    while (curve.nextSibling) curve.nextSibling.remove();
    box.append(...made(after));
    [...box.children].find((child) => child.dataset.key === focused && child !== curve)?.querySelector("input, select")?.focus();
  };
  draw();
  return box;
}

function labelled(field, table, changed, redraw) {
  const set = (value) => {
    if (value === "" || value === false) delete table[field.key];
    else table[field.key] = value;
    changed();
  };
  const control = controlFor(field, table, set, () => (changed(), redraw()));
  if (field.kind === "tick") return element("label", { class: "tick", "data-key": field.key }, control, " ", field.label);
  const unit = field.unit ? element("small", {}, ` (${field.unit})`) : null;
  const size = field.key === "vary" || field.kind === "points" || (field.kind === "number" && isCurve(table[field.key])) ? "full" : field.kind;
  return element("label", { class: `field ${size}`, "data-key": field.key }, element("span", {}, field.label, unit), control);
}

function controlFor(field, table, set, replaced) {
  const value = table[field.key];
  if (field.kind === "tick") return element("input", { type: "checkbox", checked: /^(true|yes|on|t|y|1)$/i.test(value), onchange: (event) => set(event.target.checked) });
  if (field.kind === "choice") return choice(field, value, set);
  if (field.kind === "range") return range(field, value, set);
  if (field.kind === "curve") return pastedCurve(table, set, replaced);
  if (field.kind === "points") return pastedRoute(value, set);
  if (isCurve(value)) {
    const remove = element("button", { type: "button", class: "icon", "aria-label": `Remove the ${field.label} curve`, onclick: () => (set(""), replaced()) }, "✕");
    return element("span", { class: "row" }, element("input", { readonly: true, value: curveText(value) }), remove);
  }
  const parse = { number: asNumber, list: (text) => text && text.split(",").map((item) => item.trim()) }[field.kind];
  return element("input", { value: asText(value), placeholder: field.hint, autocomplete: "off", oninput: (event) => set(parse ? parse(event.target.value) : event.target.value) });
}

function choice(field, value, set) {
  const own = value == null || value === "" ? [] : [String(value)];
  const options = [...new Set([...field.choices, ...own])].map((name) => element("option", { value: name, selected: name === own[0] }, name));
  const optional = !["stock", "category"].includes(field.key);
  const blank = field.hint ? `(${field.hint})` : field.key === "material" ? "(as before)" : "";
  return element("select", { onchange: (event) => set(event.target.value) }, (optional || !own.length) && element("option", { value: "", disabled: !optional, selected: !own.length }, blank), ...options);
}

function range(field, value, set) {
  const ends = ["lowest", "highest"].map((end, n) => element("input", {
    value: Array.isArray(value) ? value[n] : n ? null : value,
    placeholder: field.hint?.[n],
    "aria-label": `${field.label}, ${end}`,
    oninput: () => set(ends.some((input) => input.value) ? ends.map((input) => asNumber(input.value)) : ""),
  }));
  return element("span", { class: "row" }, ...ends);
}

// The table holds the typed text until the server has read it, so an old curve is never used.
function pastedCurve(table, set, replaced) {
  const note = element("span", { class: "note" }, PASTE);
  const hasUnits = isCurve(table.curve) && table.curve.flat().some((value) => typeof value === "string");
  const text = isCurve(table.curve)
    ? [hasUnits ? "Flow; Head" : "Flow (l/s); Head (m)", ...table.curve.map((point) => point.join("; "))].join("\n")
    : asText(table.curve);
  const area = element("textarea", { rows: Math.min(Math.max(text.split("\n").length, 3), 8) }, text);
  const read = async (isNew) => {
    const typed = area.value;
    set(typed);
    const answer = await post("/stock/curve", { text: typed });
    if (table.curve !== typed) return;
    note.className = answer.error ? "problem" : "note";
    note.textContent = answer.error ?? `${answer.points.curve.length} points read. ${answer.message}`;
    if (answer.error) return;
    // An old curve's efficiency and NPSH points do not belong to a new one.
    for (const key of ["efficiency", "npsh_required"]) if (isNew && isCurve(table[key])) delete table[key];
    Object.assign(table, answer.points);
    replaced();
  };
  area.oninput = () => waitFor(read(false));
  area.onpaste = (event) => {
    const pasted = event.clipboardData.getData("text");
    const isWhole = /^\s*[a-z]/i.test(pasted) || area.selectionEnd - area.selectionStart === area.value.length;
    event.preventDefault();
    if (isWhole) area.value = pasted;
    else area.setRangeText(area.value.includes(";") ? pasted.replaceAll("\t", "; ") : pasted);
    waitFor(read(isWhole));
  };
  return element("span", {}, area, note);
}

// The server reads the text as it reads a survey's file.
function pastedRoute(value, set) {
  const text = isCurve(value) ? ["Chainage (m); Elevation (m)", ...value.map((point) => point.join("; "))].join("\n") : asText(value);
  const area = element("textarea", { rows: 5, placeholder: "Paste the chainage and elevation columns, with their headings", oninput: () => set(area.value) }, text);
  return area;
}

export function clearProblems(root) {
  root.querySelectorAll("[data-problem]").forEach((note) => note.remove());
  root.querySelectorAll("[aria-invalid]").forEach((control) => control.removeAttribute("aria-invalid"));
}

// Beside the field where it shows, and otherwise under the table's fields.
export function showProblem(box, key, message) {
  const field = [...box.children].find((child) => key && child.dataset.key === key);
  const id = `problem-${(problemCount += 1)}`;
  const text = field || !key ? message : `${key.replaceAll("_", " ")}: ${message}`;
  (field ?? box).append(element("span", { class: "problem", id, "data-problem": true }, text));
  for (const control of field?.querySelectorAll("input, select, textarea") ?? []) {
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-describedby", id);
  }
}
