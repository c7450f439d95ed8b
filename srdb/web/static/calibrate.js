// The job page's Calibrate tab: a log or typed readings, and keeping the fluid that they give.
import { byId, element, offer, valuesOf, withFiles } from "./elements.js";
import { keepFile, keptFile } from "./kept-files.js";
import { followForm, onSubmit, post, say, waitFor } from "./page.js";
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
  // `answers` say how a kept log is read, until its form is drawn again.
  let logKey = null, answers = {};
  const body = (more = {}) => withFiles({ ...request(), calibration: { ...answers, ...valuesOf(form) }, ...more }, [["log", log.files[0]]]);

  function showSource() {
    byId("no-log").hidden = !log.files.length;
    readings.hidden = log.files.length > 0;
    // Another log has other columns and units.
    reading.show();
  }

  log.onchange = async () => {
    const [file] = log.files;
    [logKey, answers] = [null, {}];
    showSource();
    changed();
    const key = file && (await keepFile(file));
    if (key && file === log.files[0]) (logKey = key), changed();
  };

  async function chooseAgain(key) {
    const file = await keptFile(key), chosen = new DataTransfer();
    if (key !== logKey) return;
    if (!file) return (logKey = null), say("The log could not be kept. Choose it again.");
    chosen.items.add(file);
    log.files = chosen.files;
    showSource();
  }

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
    if (answer.form) reading.show(answer.form), (answers = {});
    showInForm(form, answer.formProblems);
    byId("keeping").hidden = !answer.canKeep;
  }

  // The readings that a log replaced must not come back in its place.
  function state() {
    gauge.follow();
    return { at: form.elements.at.value, readings: log.files.length ? [] : typed.map(sentValue), log: logKey, answers: { ...answers, ...reading.values() } };
  }

  function restore({ at = "", readings: values = [], log: key = null, answers: kept = {} } = {}) {
    log.value = form.elements.fluid.value = "";
    showSource();
    [logKey, answers] = [key, kept];
    if (key) waitFor(chooseAgain(key));
    gauge.choose(at);
    typed.forEach((input, n) => setValue(input, values[n] ?? ""));
    readings.open = values.some(Boolean);
  }

  return { body, show, state, restore };
}
