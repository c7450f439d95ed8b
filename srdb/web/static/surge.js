// The Surge tab's own settings: which event, and where to trace it.
import { byId, element, offer as offerNames, valuesOf } from "./elements.js";
import { onSubmit } from "./page.js";
import { showInForm } from "./problems.js";

const CAN_CLOSE = ["valve", "fitting", "orifice"];

// Every component, with the value by which the server knows it.
function componentsOf(design) {
  return (design.lines ?? [design]).flatMap((line) => line.components.map((part, n) => ({
    part,
    value: design.lines ? `${line.name}:${n + 1}` : `${n + 1}`,
    label: `${design.lines ? `${line.name}, ` : ""}${n + 1} ${part.name ?? part.stock ?? part.type}`,
  })));
}

// A pump that stands in several lines is named with each.
function pumpNames(network) {
  const placed = network.lines.flatMap((line) => line.components.filter((part) => part.pump).map(({ pump }) => [pump, line.name]));
  return placed.map(([pump, line]) => (placed.filter(([other]) => other === pump).length > 1 ? `${pump} in ${line}` : pump));
}

export function surgeSettings(design, changed) {
  const form = byId("surge"), { close, at, time, trip } = form.elements, chosen = new Map();

  // A choice stays with its component as rows are moved, and lapses if that is deleted.
  function offer(select, components, words) {
    const kept = components.find(({ part }) => part === chosen.get(select));
    select.replaceChildren(select.options[0], ...components.map(({ value, label }) => element("option", { value }, words(label))));
    select.value = kept?.value ?? "";
  }

  function values() {
    const components = componentsOf(design());
    offer(close, components.filter(({ part }) => CAN_CLOSE.includes(part.type) || part.stock), (label) => `${label} closes`);
    offer(at, components, (label) => label);
    time.closest("label").hidden = !close.value;
    if (trip) {
      offerNames(trip, pumpNames(design()));
      trip.closest("label").hidden = Boolean(close.value);
    }
    return valuesOf(form);
  }

  form.oninput = ({ target }) => {
    chosen.set(target, componentsOf(design()).find(({ value }) => value === target.value)?.part);
    changed();
  };
  onSubmit(form, () => {});
  return { values, show: (answer) => showInForm(form, answer.formProblems) };
}
