import { fill } from "./charts.js";
import { byId, element, refusal, valuesOf } from "./elements.js";
import { follow, live, onSubmit, post, unsaved } from "./page.js";

const [drop, found, options] = ["drop", "found", "options"].map(byId);
let files = [];

function upload() {
  const body = new FormData(options);
  files.forEach((file) => body.append("files", file));
  return body;
}

const read = live(found, () => post("/upload/read", upload()), (answer) => {
  // Other options may find other curves, so only what was typed for whole files carries over.
  const typed = Object.entries(valuesOf(found)).filter(([name]) => /^\d+\.(?!keep)\D+$/.test(name));
  fill(found, answer.error ? refusal(answer.error) : answer.html);
  for (const [name, value] of typed) if (found.elements[name]) found.elements[name].value = value;
});

function clear() {
  if (unsaved.has(found) && !confirm("Discard the details that you have typed?")) return false;
  unsaved.delete(found);
  fill(found, "");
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
found.oninput = (event) => event.target.name && unsaved.add(found);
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
