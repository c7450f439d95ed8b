import { fill } from "./charts.js";
import { byId, refusal, valuesOf } from "./elements.js";
import { follow, live, onSubmit, post } from "./page.js";

const [form, result, slider] = ["pick", "result", "slider"].map(byId);
const shown = (answer) => (answer.error ? refusal(answer.error) : answer.html);
const pick = live(result, () => post("/picker/pick", valuesOf(form)), (answer) => fill(result, shown(answer)));
const rounded = (ds) => Math.min(Math.max(Number(Number(ds).toPrecision(3)), slider.min), slider.max);

function enterCategory() {
  const { low, high, samples } = form.elements.category.selectedOptions[0].dataset;
  Object.assign(slider, { min: low, max: high });
  byId("range").textContent = `${Number(low)} to ${Number(high)}% DS`;
  const ds = Number(form.elements.ds.value);
  if (!(ds >= low && ds <= high)) form.elements.ds.value = rounded((Number(low) + Number(high)) / 2);
  byId("statistics").hidden = byId("statistics").querySelector("fieldset").disabled = samples === "0";
}

function update(source) {
  if (source === form.elements.category) enterCategory();
  if (source === slider) form.elements.ds.value = rounded(slider.value);
  else slider.value = form.elements.ds.value;
  pick();
}

form.oninput = (event) => update(event.target);
onSubmit(form, () => {});
onSubmit(byId("save"), async () => follow(await post("/picker/save", { ...valuesOf(form), ...valuesOf(byId("save")) })));
if (byId("compare")) {
  onSubmit(byId("compare"), async () => {
    const answer = await post("/picker/compare", valuesOf(byId("compare")));
    byId("comparison").hidden = false;
    fill(byId("comparison"), shown(answer));
    byId("comparison").scrollIntoView();
  });
}
update(form.elements.category);
