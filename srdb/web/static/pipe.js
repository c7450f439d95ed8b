// The one-pipe calculator. It remembers what was last typed.
import { fill } from "./charts.js";
import { byId, element, refusal } from "./elements.js";
import { fieldsFor, foldedFields, newTable, variantOf } from "./fields.js";
import { live, post, storageKey } from "./page.js";
import { boxes, clearProblems, showProblem } from "./problems.js";

const fields = JSON.parse(byId("calculator").dataset.fields), results = byId("results");
const SOURCES = { category: "A category", stock: "Stock", "herschel-bulkley": "Herschel-Bulkley", bingham: "Bingham", "power-law": "Power law", newtonian: "Newtonian" };
const given = JSON.parse(localStorage.getItem(storageKey("pipe"))) ?? { pipe: {}, fluid: newTable("fluid", "category", fields.fluid.category) };

const refresh = live(results, () => post("/pipe/results", given), (answer) => {
  clearProblems(byId("calculator"));
  const problems = answer.problems ?? [];
  const isStarted = Object.keys(given.pipe).length > 0;
  for (const { place, message } of isStarted ? problems : []) {
    const table = place[0] === "fluids" ? given.fluid : given.pipe;
    showProblem(boxes.get(table), place[1] === 0 ? place[2] : place[0], message);
  }
  const note = isStarted ? "Complete the marked fields, and the loss follows here." : "Give a flow, a diameter and a length, and the loss follows here.";
  fill(results, answer.html ?? (problems.length ? element("p", { class: "note" }, note) : refusal(answer.error)));
});

function changed() {
  localStorage.setItem(storageKey("pipe"), JSON.stringify(given));
  refresh();
}

function drawFluid() {
  const own = fields.fluid[variantOf("fluid", given.fluid)].filter(({ key }) => key !== "name");
  foldedFields(byId("fluid"), "fluid", own, given.fluid, changed);
}

const options = Object.keys(fields.fluid).map((name) => element("option", { value: name, selected: name === variantOf("fluid", given.fluid) }, SOURCES[name] ?? name));
const onchange = ({ target: { value } }) => {
  given.fluid = newTable("fluid", value, fields.fluid[value]);
  drawFluid();
  changed();
};
byId("source").append(element("label", { class: "field wide" }, element("span", {}, "Given by"), element("select", { onchange }, ...options)));
byId("pipe").append(fieldsFor("pipe", fields.pipe, given.pipe, changed));
drawFluid();
refresh();
