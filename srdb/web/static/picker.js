// The Picker. It opens as it was left.
import { fill } from "./charts.js";
import { useInJob } from "./drafts.js";
import { byId, offer, refusal, valuesOf } from "./elements.js";
import { follow, followForm, live, onSubmit, post, storageKey } from "./page.js";
import { showInForm } from "./problems.js";
import { setValue } from "./units.js";

const [form, result, slider, comparing] = ["pick", "result", "slider", "compare"].map(byId);
const { category, pool, like, ds } = form.elements, sites = JSON.parse(form.dataset.sites);
const sitesOf = (...selects) => [...new Set(selects.flatMap(({ value }) => (Object.hasOwn(sites, value) ? sites[value] : [])))];
const shown = (answer) => (answer.error ? refusal(answer.error) : answer.html);
const rounded = (value) => Math.min(Math.max(Number(Number(value).toPrecision(3)), slider.min), slider.max);
// The built-in categories are forgotten once the user has one of their own to open on.
const STATE = storageKey(`picker ${form.dataset.own}`);

const pick = live(result, () => post("/picker/pick", valuesOf(form)), (answer) => {
  showInForm(form, answer.problems);
  fill(result, shown(answer));
});

function offerSites() {
  for (const select of [form.elements.for_site, form.elements.site]) offer(select, sitesOf(category, pool));
}

function enterCategory() {
  const own = category.selectedOptions[0].dataset, { samples } = own;
  const lender = [...category.options].find(({ value }) => value === like.value)?.dataset ?? own;
  const low = Math.min(own.low, lender.low), high = Math.max(own.high, lender.high);
  Object.assign(slider, { min: low, max: high });
  byId("range").textContent = `${Number(low)} to ${Number(high)}% DS`;
  const value = Number(ds.value);
  if (!(value >= low && value <= high)) ds.value = rounded((Number(low) + Number(high)) / 2);
  byId("statistics").hidden = byId("statistics").querySelector("fieldset").disabled = samples === "0";
}

function update(source) {
  if (source === category) {
    pool.value = like.value = form.elements.density.value = ""; // they were the last category's
  }
  if (source === category || source === like) enterCategory();
  if (source === slider) ds.value = rounded(slider.value);
  else slider.value = ds.value;
  offerSites();
  localStorage.setItem(STATE, JSON.stringify(valuesOf(form)));
  pick();
}

function restore(state) {
  const asked = new URLSearchParams(location.search).get("category");
  const isOffered = [...category.options].some((option) => !option.disabled && option.value === state?.category);
  if (!isOffered || (asked && asked !== state.category)) return;
  category.value = state.category;
  pool.value = state.pool ?? "";
  like.value = state.like ?? "";
  enterCategory();
  offerSites();
  for (const [name, value] of Object.entries(state)) {
    const control = form.elements.namedItem(name);
    if (control?.type === "checkbox") control.checked = value;
    else if (control) setValue(control, value);
  }
  // A setting that changes the answer must not stay folded out of sight.
  const isSet = (control) => control.value !== (control.querySelector("[selected]")?.value ?? "");
  byId("statistics").open = [...byId("statistics").querySelectorAll("input, select")].some(isSet);
  return ds;
}

form.oninput = (event) => update(event.target);
onSubmit(form, () => {});
onSubmit(byId("save"), async () => followForm(await post("/picker/save", { ...valuesOf(form), ...valuesOf(byId("save")) }), byId("save")));
byId("use").onclick = async () => {
  const answer = await post("/picker/use", valuesOf(form));
  if (follow(answer)) useInJob(answer.fluid, answer.temperature);
};
if (comparing) {
  comparing.oninput = () => ["first", "second"].forEach((key) => offer(comparing.elements[`${key}_site`], sitesOf(comparing.elements[key])));
  comparing.oninput();
  onSubmit(comparing, async () => {
    const answer = await post("/picker/compare", valuesOf(comparing));
    byId("comparison").hidden = false;
    fill(byId("comparison"), shown(answer));
    byId("comparison").scrollIntoView();
  });
}
update(restore(JSON.parse(localStorage.getItem(STATE))) ?? category);
