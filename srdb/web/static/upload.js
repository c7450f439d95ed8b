// Lab files: each is shown with its own reading options, and then stored.
import { fill } from "./charts.js";
import { byId, refusal, valuesOf, withFiles } from "./elements.js";
import { pasteOver, spreadsheet } from "./grid.js";
import { followForm, live, onSubmit, post, say, unsaved } from "./page.js";
import { showInForm } from "./problems.js";
import { answerQuestions } from "./reading.js";

const [drop, found, sheet] = ["drop", "found", "sheet"].map(byId);
let files = [];

const upload = () => withFiles(valuesOf(found), [...files.map((file) => ["files", file]), ["sheet", sheet.files[0]]]);

// Other options may find other curves, so what was typed is kept by the curve's label. Other columns
// may change the labels alone: then it is kept by its place among as many curves.
const typed = new Map();
const keysOf = (field) => ["label", "curves"].map((key) => `${field.name} ${key} ${field.closest("tr")?.dataset[key]}`);
const valueKey = (field) => (field.type === "checkbox" ? "checked" : "value");

const read = live(found, () => post("/upload/read", upload()), (answer) => {
  const unfolded = [...found.querySelectorAll("[data-file][open]")].map((options) => options.dataset.file);
  const focused = found.contains(document.activeElement) && document.activeElement.name;
  fill(found, answer.error ? refusal(answer.error) : answer.html);
  for (const field of found.elements) {
    const key = keysOf(field).find((own) => typed.has(own));
    if (key) field[valueKey(field)] = typed.get(key);
  }
  for (const options of found.querySelectorAll(".options")) {
    if (!unfolded.includes(options.dataset.file)) continue;
    options.open = true;
    if (options.closest(".file")) options.closest(".file").open = true;
  }
  for (const file of found.querySelectorAll(".file")) file.open ||= unfolded.includes(file.dataset.file);
  showInForm(found, answer.problems);
  if (focused) found.elements.namedItem(focused)?.focus();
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
sheet.onchange = () => files.length && read();
// On the whole page, since a file dropped beside the box would replace the page.
addEventListener("dragover", (event) => (event.preventDefault(), drop.classList.add("over")));
addEventListener("dragleave", () => drop.classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  choose([...event.dataTransfer.files]);
});

found.oninput = ({ target }) => {
  if (!target.name) return;
  for (const key of keysOf(target)) typed.set(key, target[valueKey(target)]);
  unsaved.add(found);
  if (target.closest(".reading")) read();
};
answerQuestions(found);
spreadsheet(found, (cell, text) => pasteOver(cell, text) || say("That block does not fit the grid from this cell, so nothing was pasted.", { failed: true }));
found.onreset = (event) => (event.preventDefault(), clear());
onSubmit(found, async () => {
  // What is stored must be what was shown.
  if (found.getAttribute("aria-busy") === "true") return say("The files are still being read. Look them over, and then store them.", { failed: true });
  followForm(await post("/upload/store", upload()), found);
});
