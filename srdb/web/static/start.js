// The start page. It opens as it was left.
import { fill } from "./charts.js";
import { keptDraft, openDraft } from "./drafts.js";
import { byId, element, refusal, valuesOf } from "./elements.js";
import { addressOf, live, onSubmit, post, storageKey } from "./page.js";
import { showInForm } from "./problems.js";
import { setValue } from "./units.js";

const form = byId("question"), results = byId("results"), STATE = storageKey("estimate");
const ask = () => post("/estimate/results", valuesOf(form));

const refresh = live(results, ask, (answer) => {
  // A box that is still empty is no mistake.
  showInForm(form, answer.problems?.filter(({ place }) => form.elements.namedItem(place[0]).value));
  const note = "Enter the dry solids, the flow, the bore and the length, and the head follows here.";
  fill(results, answer.html ?? (answer.problems?.length ? element("p", { class: "note" }, note) : refusal(answer.error)));
  byId("carry-on").disabled = !answer.job;
});

for (const [name, value] of Object.entries(JSON.parse(localStorage.getItem(STATE)) ?? {})) {
  const control = form.elements.namedItem(name), folded = control.closest("details");
  setValue(control, value);
  if (value && folded) folded.open = true; // it changes the answer, so it must be seen
}
form.oninput = () => {
  localStorage.setItem(STATE, JSON.stringify(valuesOf(form)));
  refresh();
};
form.onkeydown = (event) => event.key === "Enter" && event.target.matches("input") ? event.preventDefault() : undefined;
onSubmit(form, async () => {
  const { job } = await ask();
  if (job) openDraft("job", { document: job, original: "", clean: "", changed: true }, "The job has a tank, a pump and your pipe. Add the suction pipe and the fittings.");
});
for (const kind of ["network", "job"]) {
  const draft = keptDraft(kind);
  if (draft?.changed) byId("recent").prepend(element("li", {}, element("a", { href: addressOf(kind) }, String(draft.document.name ?? kind)), element("small", {}, `An unsaved ${kind}`)));
}
refresh();
