import { icon } from "./icons.js";
import { sentValue } from "./units.js";

// Children that are strings become text, never markup.
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made[name] = value;
    else if (value !== false && value != null) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children.filter((child) => child != null && child !== false));
  return made;
}

export const byId = (id) => document.getElementById(id);

export const refusal = (text) => element("p", { class: "refusal" }, text);

export function iconButton(name, label, onclick, more = {}) {
  return element("button", { type: "button", class: "icon", title: label, "aria-label": label, onclick, ...more }, icon(name));
}

// A button that asks for a file.
export function fileButton(label, chosen) {
  const onchange = async ({ target }) => {
    if (target.files.length) await chosen(target.files[0]);
    target.value = "";
  };
  return element("label", { class: "button" }, label, element("input", { type: "file", class: "unseen", onchange }));
}

// The first option, which means "none", stays. So does the choice, if it is still offered.
export function offer(select, names) {
  const { value, options } = select;
  if (JSON.stringify([...options].slice(1).map((option) => option.value)) === JSON.stringify(names)) return;
  select.replaceChildren(options[0], ...names.map((name) => element("option", { value: name }, name)));
  select.value = names.includes(value) ? value : "";
}

export function valuesOf(form) {
  const fields = [...form.elements].filter((field) => field.name && field.type !== "file" && !field.matches(":disabled"));
  return Object.fromEntries(fields.map((field) => [field.name, field.type === "checkbox" ? field.checked : sentValue(field)]));
}

// A request's values, beside its files if it has any. `files` are [field, file] pairs.
export function withFiles(values, files) {
  const chosen = files.filter(([, file]) => file);
  if (!chosen.length) return values;
  const body = new FormData();
  body.append("details", JSON.stringify(values));
  for (const [field, file] of chosen) body.append(field, file);
  return body;
}
