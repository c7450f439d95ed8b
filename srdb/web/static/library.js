// The Library: overlaying, editing and excluding the rheograms that are ticked.
import "./upload.js";
import { fill } from "./charts.js";
import { byId, valuesOf } from "./elements.js";
import { follow, followForm, onSubmit, post } from "./page.js";

const ticks = [...document.querySelectorAll("[data-id]")];
const ticked = () => ticks.filter((box) => box.checked);
const send = (action, values) => post(`/rheograms/${action}`, { ...values, chosen: Object.fromEntries(ticked().map(({ dataset }) => [dataset.id, dataset.stamp])) });

function count() {
  const { length } = ticked();
  byId("bulk").hidden = !length;
  byId("chosen-count").textContent = `${length} ticked`;
  Object.assign(byId("choose-all"), { checked: length === ticks.length, indeterminate: length > 0 && length < ticks.length });
}

if (ticks.length) {
  ticks.forEach((box) => (box.onchange = count));
  byId("choose-all").onchange = ({ target }) => (ticks.forEach((box) => (box.checked = target.checked)), count());
  byId("overlay").onclick = async () => {
    const answer = await send("overlay");
    if (!follow(answer)) return;
    fill(byId("overlaid"), answer.html);
    byId("overlaid").scrollIntoView({ block: "center" });
  };
  for (const button of document.querySelectorAll("button[data-bulk]")) button.onclick = async () => follow(await send(button.dataset.bulk, valuesOf(button.form)));
  onSubmit(byId("with-reason"), () => {});
  for (const form of document.querySelectorAll("form[data-bulk]")) onSubmit(form, async () => followForm(await send(form.dataset.bulk, valuesOf(form)), form));
}
