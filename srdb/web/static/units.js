// US units in inputs. What is sent always says its unit, or is in SI, so the server never guesses.
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i;
export const { units } = document.body.dataset;
const US = units === "us" ? JSON.parse(document.body.dataset.us) : {};

const isNumber = (value) => NUMBER.test(String(value).trim());
export const unitLabel = (unit) => US[unit]?.label ?? unit;

// A value of a job file or a form, as its input shows it. A conversion keeps at least its tenths.
export function shownValue(value, unit, digits = 4) {
  const us = US[unit], text = String(value ?? "");
  if (!us) return text;
  const converted = Number(text) * us.factor + us.offset;
  if (isNumber(text)) return String(Number(Math.abs(converted) < 10 ** (digits - 1) ? converted.toPrecision(digits) : converted.toFixed(1)));
  const [number, suffix, ...rest] = text.split(" ");
  return isNumber(number) && suffix === us.suffix && !rest.length ? number : text;
}

// What was typed under a unit's label, as a job file holds it.
export function typedValue(text, unit) {
  if (!isNumber(text)) return text;
  const us = US[unit];
  if (us?.suffix) return `${text.trim()} ${us.suffix}`;
  if (us) return Number(((Number(text) - us.offset) / us.factor).toPrecision(10));
  return unit === "kPa" ? `${text.trim()} kPa` : Number(text); // a bare pressure is refused
}

// An input that is left alone sends the value that it came with, not a rounded conversion.
const given = new WeakMap();

export function setValue(input, value) {
  input.value = shownValue(value, input.dataset.unit);
  given.set(input, { value: String(value), shown: input.value });
}

export function sentValue(input) {
  const { unit } = input.dataset, first = given.get(input);
  if (first?.shown === input.value) return first.value;
  return unit ? String(typedValue(input.value, unit)) : input.value;
}

export function localise(root) {
  for (const found of root.querySelectorAll("[data-unit]")) {
    if (!found.matches("input")) found.textContent = unitLabel(found.dataset.unit);
    else if (found.dataset.unit && !given.has(found)) {
      setValue(found, found.defaultValue);
      found.placeholder = shownValue(found.placeholder, found.dataset.unit);
    }
  }
}
