// The job page's Calibrate tab: a log or typed readings, and keeping the fluid that they give.
import { byId, offer, valuesOf, withFiles } from "./elements.js";
import { followForm, onSubmit, post } from "./page.js";
import { showInForm } from "./problems.js";
import { sentValue, setValue } from "./units.js";

// `request` gives the job's own values. `useStock` puts a saved fluid in the place of one of its fluids.
export function calibration(request, changed, useStock) {
  const form = byId("calibration"), log = byId("log");
  const body = (more = {}) => withFiles({ ...request(), calibration: valuesOf(form), ...more }, [["log", log.files[0]]]);

  function logChanged() {
    byId("no-log").hidden = !log.files.length;
    byId("typed-readings").hidden = log.files.length > 0;
    // Another log has other columns and units.
    byId("log-options").querySelectorAll("select, input").forEach((control) => (control.value = ""));
    changed();
  }

  log.onchange = logChanged;
  byId("no-log").onclick = () => ((log.value = ""), logChanged(), log.focus());
  form.oninput = changed;
  onSubmit(form, () => {});
  for (const where of ["stock", "sample"]) {
    const keeping = byId(`keep-${where}`);
    onSubmit(keeping, async () => {
      const answer = await post(`/job/calibration/${where}`, body(valuesOf(keeping)));
      if (followForm(answer, keeping) && answer.stock) useStock(answer.stock, answer.place);
    });
  }

  function show(answer, components) {
    const named = components.map((part) => part.name).filter(Boolean).map(String);
    offer(form.elements.at, [...new Set(named)]);
    if (answer.fluidNames) offer(form.elements.fluid, answer.fluidNames);
    if (answer.headings) form.querySelectorAll("[name$=_column]").forEach((select) => offer(select, answer.headings));
    showInForm(form, answer.formProblems);
    if (answer.refusal && log.files.length) byId("log-options").open = true;
    byId("keeping").hidden = !answer.canKeep;
  }

  const typed = [...byId("typed-readings").querySelectorAll("input")];
  const readings = () => Object.fromEntries(typed.map((input) => [input.name, sentValue(input)]));
  function restore(values) {
    typed.forEach((input) => setValue(input, values[input.name] ?? ""));
    byId("typed-readings").open = typed.some((input) => input.value);
  }

  return { body, show, readings, restore };
}
