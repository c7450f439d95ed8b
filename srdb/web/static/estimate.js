// The estimate with no data. It opens as it was left.
import { fill } from "./charts.js";
import { byId, element, refusal, valuesOf } from "./elements.js";
import { live, onSubmit, post, storageKey } from "./page.js";
import { showInForm } from "./problems.js";
import { setValue } from "./units.js";

const form = byId("estimate"), results = byId("results"), STATE = storageKey("estimate");

const refresh = live(results, () => post("/estimate/results", valuesOf(form)), (answer) => {
  // A box that is still empty is no mistake.
  showInForm(form, answer.problems?.filter(({ place }) => form.elements.namedItem(place[0]).value));
  const note = "Enter the dry solids, the flow, the bore and the length, and the estimate follows here.";
  fill(results, answer.html ?? (answer.problems?.length ? element("p", { class: "note" }, note) : refusal(answer.error)));
});

for (const [name, value] of Object.entries(JSON.parse(localStorage.getItem(STATE)) ?? {})) setValue(form.elements.namedItem(name), value);
form.oninput = () => {
  localStorage.setItem(STATE, JSON.stringify(valuesOf(form)));
  refresh();
};
onSubmit(form, () => {});
refresh();
