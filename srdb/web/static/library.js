import { fill } from "./charts.js";
import { byId, element, refusal, valuesOf } from "./elements.js";
import { follow, live, onSubmit, post, say, unsaved } from "./page.js";

const [drop, found, options] = ["drop", "found", "options"].map(byId);
let files = [];

function upload() {
  const body = new FormData(options);
  files.forEach((file) => body.append("files", file));
  return body;
}

// Other options may find other curves, so what was typed is kept by the curve's label.
const typed = new Map();
const keyOf = (field) => `${field.name} ${field.closest("tr")?.dataset.label}`;
const valueKey = (field) => (field.type === "checkbox" ? "checked" : "value");

const read = live(found, () => post("/upload/read", upload()), (answer) => {
  fill(found, answer.error ? refusal(answer.error) : answer.html);
  for (const field of found.elements) if (typed.has(keyOf(field))) field[valueKey(field)] = typed.get(keyOf(field));
});

function clear() {
  if (unsaved.has(found) && !confirm("Discard the details that you have typed?")) return false;
  unsaved.delete(found);
  fill(found, "");
  say("");
  typed.clear();
  files = [];
  return true;
}

function choose(chosen) {
  if (!chosen.length || !clear()) return;
  files = chosen;
  read();
}

byId("files").onchange = (event) => {
  choose([...event.target.files]);
  event.target.value = "";
};
// On the whole page, since a file dropped beside the box would replace the page.
addEventListener("dragover", (event) => (event.preventDefault(), drop.classList.add("over")));
addEventListener("dragleave", () => drop.classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  choose([...event.dataTransfer.files]);
});

options.onchange = () => files.length && read();
onSubmit(options, () => {});
found.oninput = ({ target }) => {
  if (!target.name) return;
  typed.set(keyOf(target), target[valueKey(target)]);
  unsaved.add(found);
};
found.onreset = (event) => (event.preventDefault(), clear());
onSubmit(found, async () => {
  const body = upload();
  body.append("details", JSON.stringify(valuesOf(found)));
  follow(await post("/upload/store", body), found);
});

onSubmit(byId("category"), async () => {
  const answer = await post("/categories", valuesOf(byId("category")));
  if (!follow(answer)) return;
  byId("category").reset();
  for (const select of found.querySelectorAll("select")) select.append(element("option", {}, answer.category));
});
