// Inputs for a quantity, and for the keys that hold several: ranges, lists and named values.
import { element, iconButton } from "./elements.js";
import { shownValue, typedValue, unitLabel } from "./units.js";

const items = (value) => (Array.isArray(value) ? value : String(value ?? "").split(/[,;]/)).map((item) => String(item).trim()).filter(Boolean);
const small = (text, control) => element("label", { class: "field" }, element("span", {}, text), control);
const withUnit = (text, unit) => (unit ? `${text} (${unitLabel(unit)})` : text);

// A job file may give a table as the flag's text: KEY=VALUE items.
function entriesOf(value, separator) {
  if (value && typeof value === "object" && !Array.isArray(value)) return Object.entries(value);
  const texts = Array.isArray(value) ? value : String(value ?? "").split(separator);
  return texts.filter(Boolean).map((text) => String(text).split("=").map((part) => part.trim()));
}

export function quantityInput(value, unit, set, { hint, label } = {}) {
  const text = typeof value === "object" && value ? JSON.stringify(value) : shownValue(value, unit);
  const input = element("input", { value: text, placeholder: shownValue(hint, unit), "aria-label": label, autocomplete: "off" });
  input.oninput = () => set(typedValue(input.value, unit));
  return input;
}

export function range(field, value, set) {
  const ends = [0, 1].map((n) => (Array.isArray(value) ? value : items(value))[n] ?? "");
  const orDefault = (end, n) => (end === "" ? field.hint?.[n] ?? "" : end);
  const inputs = ["lowest", "highest"].map((end, n) => {
    const setEnd = (typed) => ((ends[n] = typed), set(ends.some((own) => own !== "") ? ends.map(orDefault) : ""));
    return quantityInput(ends[n], field.unit, setEnd, { hint: field.hint?.[n], label: `${field.label}, ${end}` });
  });
  return element("span", { class: "row" }, ...inputs);
}

// An item may be a range, FIRST:LAST:STEP, whose parts are each converted.
export function valueList({ unit, hint }, value, set) {
  const eachPart = (item, convert) => (item.includes(":") ? item.split(":").map((part) => convert(part, unit)).join(":") : convert(item, unit));
  const text = (list) => items(list).map((item) => eachPart(item, shownValue)).join(", ");
  const input = element("input", { value: text(value), placeholder: hint && `e.g. ${text(hint)}`, autocomplete: "off" });
  input.oninput = () => {
    const typed = items(input.value).map((item) => eachPart(item, typedValue));
    set(typed.length ? typed : "");
  };
  return input;
}

// `rows` are [key, value] pairs. `drawRow` is given one, and what to call when it has changed.
function pairList(rows, set, { name, fresh, drawRow }) {
  const list = element("div");
  const update = () => set(rows.length ? Object.fromEntries(rows) : "");
  const change = (action) => (action(), draw(), update());
  const draw = () => list.replaceChildren(
    ...rows.map((row, n) => element("div", { class: "fields" }, ...drawRow(row, update, change), iconButton("close", `Remove ${name} ${n + 1}`, () => change(() => rows.splice(n, 1))))),
    element("button", { type: "button", disabled: !fresh(), onclick: () => change(() => rows.push(fresh())) }, `Add a ${name}`),
  );
  draw();
  return list;
}

export function variations({ variables }, value, set) {
  const rows = entriesOf(value, /[;\n]/);
  const unused = () => Object.keys(variables).filter((name) => !rows.some(([own]) => own === name));
  function drawRow(row, update, change) {
    const unit = variables[row[0]], given = items(row[1]);
    const isStepped = given.length === 1 && given[0].includes(":"), ends = isStepped ? given[0].split(":") : ["", "", ""];
    const names = [row[0], ...unused()].map((name) => element("option", { value: name }, withUnit(name.replace("_", " "), variables[name])));
    const variable = element("select", { onchange: () => change(() => row.splice(0, 2, variable.value, "")) }, ...names);
    const list = valueList({ unit }, isStepped ? "" : given, (typed) => {
      ends.fill("");
      steps.forEach((input) => (input.value = ""));
      row[1] = typed;
      update();
    });
    // A step is a difference, which a thermometer's offset would spoil: see `shownStep`.
    const steps = ends.map((end, n) => quantityInput(n === 2 ? shownStep(end, unit) : end, unit, (typed) => {
      ends[n] = typed;
      list.value = "";
      row[1] = ends.join(":");
      update();
    }));
    return [small("Variable", variable), ...["From", "To", "Step"].map((text, n) => small(text, steps[n])), small("Or a list", list)];
  }
  return pairList(rows, set, { name: "variable", fresh: () => unused().length && [unused()[0], ""], drawRow });
}

function shownStep(step, unit) {
  if (unitLabel(unit) !== "°F" || step === "" || Number.isNaN(Number(step))) return step;
  return `${Number((step * 1.8).toPrecision(5))} F`;
}

export function prices(field, value, set) {
  const rows = entriesOf(value, /[,;]/);
  const drawRow = (row, update) => [[withUnit("Bore", "mm"), "mm"], ["Price a metre", ""]]
    .map(([text, unit], n) => small(text, quantityInput(row[n], unit, (typed) => ((row[n] = typed), update()))));
  return pairList(rows, set, { name: "price", fresh: () => ["", ""], drawRow });
}

export function ticks({ choices }, value, set) {
  const chosen = new Set([value ?? []].flat());
  const tick = (name) => {
    const box = element("input", { type: "checkbox", checked: chosen.has(name) });
    box.onchange = () => (chosen[box.checked ? "add" : "delete"](name), set(chosen.size ? [...chosen] : ""));
    return element("label", { class: "tick" }, box, " ", name);
  };
  return element("span", { class: "row" }, ...[...new Set([...choices, ...chosen])].map(tick));
}

export function eachNamed({ choices, unit, label }, value, set) {
  const values = new Map(Object.entries(value ?? {}));
  const input = (name) => quantityInput(values.get(name), unit, (typed) => {
    if (typed === "") values.delete(name);
    else values.set(name, typed);
    set(values.size ? Object.fromEntries(values) : "");
  }, { label: `${label} of ${name}` });
  return element("span", { class: "row" }, ...[...new Set([...choices, ...values.keys()])].map((name) => small(name, input(name))));
}
