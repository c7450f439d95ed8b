// The job page's Calibrate tab: a log or typed readings, and keeping the fluid that they give.
import { byId, element, offer, valuesOf, withFiles } from "./elements.js";
import { followForm, onSubmit, post } from "./page.js";
import { showInForm } from "./problems.js";
import { readingForm } from "./reading.js";
import { sentValue, setValue } from "./units.js";

const GONE = "(deleted)";

// The gauge stays with its component as rows are moved. If that goes, it is refused, not moved.
function gaugePlace(select, components) {
  let held = null, seen = [];

  function find(now) {
    if (now === seen || now.includes(held)) return now.indexOf(held);
    // Undo gives copies of the rows.
    const before = seen.indexOf(held), isSame = (part) => JSON.stringify(part) === JSON.stringify(held);
    if (now.filter(isSame).length === 1) return now.findIndex(isSame);
    return now.length === seen.length && now[before]?.type === held.type ? before : -1;
  }

  function follow() {
    const now = components(), place = held ? find(now) : -1;
    const pump = now.findIndex((part) => part.type === "pump");
    const option = (part, n) => element("option", { value: n + 1 }, `the outlet of ${n + 1}, ${part.name ?? part.stock ?? part.type}`);
    const options = now.map(option).filter((_, n) => n === place || (n > pump && n < now.length - 1));
    select.replaceChildren(select.options[0], ...options);
    if (held && place < 0) select.append(element("option", { selected: true }, GONE));
    else select.value = held ? place + 1 : "";
    [held, seen] = [now[place] ?? held, now];
  }

  function choose(number) {
    seen = components();
    held = number ? seen[number - 1] ?? {} : null;
    follow();
  }

  select.oninput = () => choose(select.value);
  return { follow, choose };
}

// `request` gives the job's own values. `useStock` puts a saved fluid in the place of one of its fluids.
export function calibration(request, changed, useStock) {
  const form = byId("calibration"), log = byId("log"), readings = byId("typed-readings");
  const reading = readingForm(changed);
  form.append(reading.holder);
  const typed = [...readings.querySelectorAll("input")];
  const gauge = gaugePlace(form.elements.at, () => request().document.components);
  const body = (more = {}) => withFiles({ ...request(), calibration: valuesOf(form), ...more }, [["log", log.files[0]]]);

  function showSource() {
    byId("no-log").hidden = !log.files.length;
    readings.hidden = log.files.length > 0;
    // Another log has other columns and units.
    reading.show();
  }

  log.onchange = () => (showSource(), changed());
  byId("no-log").onclick = () => ((log.value = ""), log.onchange(), log.focus());
  form.oninput = changed;
  onSubmit(form, () => {});
  for (const where of ["stock", "sample"]) {
    const keeping = byId(`keep-${where}`);
    onSubmit(keeping, async () => {
      const answer = await post(`/job/calibration/${where}`, body(valuesOf(keeping)));
      if (followForm(answer, keeping) && answer.stock) useStock(answer.stock, answer.place);
    });
  }

  function show(answer) {
    const chosen = form.elements.fluid.value;
    if (answer.fluidNames) offer(form.elements.fluid, answer.fluidNames);
    if (chosen !== form.elements.fluid.value) changed();
    if (answer.form) reading.show(answer.form);
    showInForm(form, answer.formProblems);
    byId("keeping").hidden = !answer.canKeep;
  }

  // A page cannot keep a file. The readings that a log replaced must not come back in its place.
  function state() {
    gauge.follow();
    return { at: form.elements.at.value, readings: log.files.length ? [] : typed.map(sentValue) };
  }

  function restore({ at = "", readings: values = [] } = {}) {
    log.value = form.elements.fluid.value = "";
    showSource();
    gauge.choose(at);
    typed.forEach((input, n) => setValue(input, values[n] ?? ""));
    readings.open = values.some(Boolean);
  }

  return { body, show, state, restore };
}
