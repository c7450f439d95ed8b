// Form fields that edit one table of a job file in place. The server checks every value.
import { curveGrid, isCurve, routePoints } from "./curves.js";
import { byId, element } from "./elements.js";
import { eachNamed, prices, quantityInput, range, ticks, valueList, variations } from "./list-fields.js";
import { boxes } from "./problems.js";
import { unitLabel } from "./units.js";

// Changing one of these keys changes which others apply.
const VARIANT_KEY = { component: "type", fluid: "model" };
const LISTS = ["components", "tanks", "junctions", "lines", "fluids", "pumps", "cases", "studies"];
// Ways to say one thing of a component. Giving one clears the others.
const RIVALS = [["rise", "end_elevation", "rise_from_nodes"], ["diameter", "size"]];
const LONGEST_NARROW_LABEL = 18;
// These have several inputs, so each input has a label of its own.
const GROUPS = { curve: curveGrid, points: routePoints, range, variations, prices, ticks, each: eachNamed };

export function variantOf(kind, table) {
  if ("stock" in table) return "stock";
  if (kind === "pump") return "curve";
  if (!(kind in VARIANT_KEY)) return kind;
  return "category" in table ? "category" : String(table[VARIANT_KEY[kind]] ?? "").toLowerCase();
}

export function newTable(kind, variant, fields) {
  const isNamed = kind in VARIANT_KEY && !["stock", "category"].includes(variant);
  const table = isNamed ? { [VARIANT_KEY[kind]]: variant } : {};
  for (const { key, choices, hint } of fields) {
    if (["stock", "category", "style", "type", "pump"].includes(key) && !hint) table[key] = choices[0] ?? "";
  }
  return table;
}

// The main fields, and those with a value, show even when the rest are folded away.
export function fieldsFor(kind, fields, table, changed, { open = true } = {}) {
  const known = new Set([...fields.map((field) => field.key), ...LISTS]);
  if (fields.length && !("stock" in table)) known.add(VARIANT_KEY[kind]);
  const strays = Object.keys(table).filter((key) => !known.has(key)).map((key) => ({ key, label: key, kind: "number" }));
  const box = element("div", { class: "fields" });
  const shown = () => [...fields, ...strays]
    .filter((field) => open || field.main || field.key in table)
    .filter((field) => field.kind !== "number" || strays.includes(field) || !isCurve(table[field.key]));
  // The curve's grid holds other keys too. It stays in place, since someone may be typing in it.
  const afterCurve = () => {
    const grid = box.querySelector(".curve"), all = shown();
    while (grid.nextSibling) grid.nextSibling.remove();
    box.append(...all.slice(all.findIndex((field) => field.kind === "curve") + 1).map(made));
    changed();
  };
  const made = (field) => labelled(field, table, field.kind === "curve" ? afterCurve : changed);
  box.append(...shown().map(made));
  boxes.set(table, box);
  return box;
}

// The main fields of a table in `place`, and a button for the rest.
export function foldedFields(place, kind, fields, table, changed) {
  const open = place.classList.contains("unfolded");
  function onclick() {
    place.classList.toggle("unfolded");
    foldedFields(place, kind, fields, table, changed);
    place.lastChild.focus();
    changed();
  }
  const more = element("button", { type: "button", onclick, "aria-label": `More settings of the ${kind}`, "aria-expanded": String(open) }, "More");
  place.replaceChildren(fieldsFor(kind, fields, table, changed, { open }), ...(fields.every((field) => field.main) ? [] : [more]));
}

function clearRivals(table, key) {
  for (const rival of table.type ? RIVALS.find((keys) => keys.includes(key)) ?? [] : []) {
    if (rival === key || !(rival in table)) continue;
    delete table[rival];
    const input = boxes.get(table).querySelector(`[data-key=${rival}] input`);
    if (input) Object.assign(input, input.type === "checkbox" ? { checked: false } : { value: "" });
  }
}

function labelled(field, table, changed) {
  const value = table[field.key], marks = { class: `field ${field.kind}`, "data-key": field.key };
  const set = (typed) => {
    if (typed === "" || typed === false) delete table[field.key];
    else table[field.key] = typed;
    if (field.key in table) clearRivals(table, field.key);
    changed();
  };
  if (field.kind === "tick") {
    const box = element("input", { type: "checkbox", checked: /^(true|yes|on|t|y|1)$/i.test(value), onchange: () => set(box.checked) });
    return element("label", { ...marks, class: "tick" }, box, " ", field.label);
  }
  const heading = element("span", {}, field.label, field.unit ? element("small", {}, ` (${unitLabel(field.unit)})`) : null);
  if (heading.textContent.length > LONGEST_NARROW_LABEL) marks.class += " long";
  if (field.kind in GROUPS) {
    return element("div", { ...marks, role: "group", "aria-label": field.label }, heading, GROUPS[field.kind](field, value, set, table, changed));
  }
  return element("label", marks, heading, controlFor(field, value, set));
}

function controlFor(field, value, set) {
  if (field.kind === "choice") return choice(field, value, set);
  if (field.kind === "values") return valueList(field, value, set);
  if (field.kind === "number") return quantityInput(value, field.unit, set, { hint: field.hint });
  const input = element("input", { value: [value ?? []].flat().join(", "), placeholder: field.hint, list: suggested(field), autocomplete: "off" });
  input.oninput = () => set(input.value);
  return input;
}

function suggested({ key, choices }) {
  if (!choices?.length) return null;
  const id = `suggested-${key}`;
  if (!byId(id)) document.body.append(element("datalist", { id }, ...choices.map((text) => element("option", { value: text }))));
  return id;
}

const inWords = ({ words = {} }, code) => (Object.hasOwn(words, code) ? words[code] : code);

function choice(field, value, set) {
  const own = value == null || value === "" ? [] : [String(value)];
  const options = [...new Set([...field.choices, ...own])].map((name) => element("option", { value: name, selected: name === own[0] }, inWords(field, name)));
  const optional = !["stock", "category"].includes(field.key);
  const blank = element("option", { value: "", disabled: !optional, selected: !own.length }, field.choices.includes(String(field.hint)) ? `${inWords(field, String(field.hint))} (default)` : field.hint);
  return element("select", { onchange: (event) => set(event.target.value) }, (optional || !own.length) && blank, ...options);
}
