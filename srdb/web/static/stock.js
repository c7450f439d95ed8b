import { byId, element } from "./elements.js";
import { fieldsFor, newTable, variantOf } from "./fields.js";
import { follow, onSubmit, post, unsaved } from "./page.js";
import { clearProblems, showProblem } from "./problems.js";
import { title } from "./rows.js";

function edit(form) {
  const { kind, stamp } = form.dataset;
  const { stock, category, ...variants } = JSON.parse(form.dataset.fields);
  const first = { fluid: "herschel-bulkley", pump: "curve", component: "fitting" }[kind];
  let table = JSON.parse(form.dataset.definition) ?? newTable(kind, first, variants[first]);

  const fields = () => (variants[variantOf(kind, table)] ?? []).filter((field) => field.key !== "name");
  const draw = () => byId("definition").replaceChildren(fieldsFor(kind, fields(), table, () => unsaved.add(form)));

  if (kind !== "pump") {
    const options = Object.keys(variants).map((name) => element("option", { value: name, selected: name === variantOf(kind, table) }, title(name)));
    const onchange = ({ target: { value } }) => {
      const shared = variants[value].filter(({ key }) => key in table && key !== "style").map(({ key }) => [key, table[key]]);
      table = { ...newTable(kind, value, variants[value]), ...Object.fromEntries(shared) };
      draw();
    };
    const label = element("span", {}, kind === "fluid" ? "Model" : "Type");
    byId("variant").replaceWith(element("label", { class: "field wide" }, label, element("select", { onchange }, ...options)));
  }
  form.addEventListener("input", () => unsaved.add(form));
  onSubmit(form, async () => {
    const answer = await post("/stock/save", { kind, stamp, name: form.elements.name.value, definition: table });
    clearProblems(form);
    for (const { place, message } of answer.problems ?? []) showProblem(byId("definition").firstChild, place[0], message);
    follow(answer, form);
  });
  draw();
}

if (byId("editor")) edit(byId("editor"));
