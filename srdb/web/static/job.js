// The job page: its draft, its files, and results that follow each edit.
import { fill, refit } from "./charts.js";
import { byId, element, refusal } from "./elements.js";
import { SECTIONS, clearProblems, fieldsFor, showProblem } from "./fields.js";
import { DRAFT, follow, live, post, say, settled, unsaved } from "./page.js";
import { editableRows } from "./rows.js";

const fields = JSON.parse(byId("job").dataset.fields);
const [results, study] = ["results", "study"].map(byId);
const [full, keep] = ["full", "keep"].map((name) => document.querySelector(`#outputs [name=${name}]`));
const blank = () => ({
  document: { name: "New job", components: [], fluids: [{ stock: "Water" }], pumps: [], cases: [], studies: {} },
  original: "",
});
let draft, clean, part = "duty", studies = {}, allSettings = false;

const request = () => ({ document: draft.document, original: draft.original, savedName: draft.savedName ?? "", units: byId("units").value });
const settings = () => (studies[study.value] ??= {});

const refresh = live(results, () => post("/job/results", { ...request(), part, full: full.checked, study: study.value, settings: settings() }), (answer) => {
  clearProblems(byId("job"));
  fill(byId("sketch"), answer.sketch ?? "");
  const problems = answer.problems ?? [];
  if (!draft.document.components.length) {
    const text = "Add the pipeline's components, starting with a tank, and the results will follow here. Or open the example.";
    return fill(results, element("p", { class: "note" }, text));
  }
  for (const { place: [section, row, key], message } of problems) {
    const box = typeof row === "number" && byId(section)?.rows?.[row]?.querySelector(".fields");
    if (box) showProblem(box, key, message);
    else if (section === "studies" && row === study.value) showProblem(byId("study-settings").firstChild, key, message);
    else if (!SECTIONS.includes(section)) showProblem(byId("settings").firstChild, section, message);
  }
  for (const { place, message } of answer.studyProblems ?? []) showProblem(byId("study-settings").firstChild, place[0], message);
  const list = element("ul", { class: "refusal" }, ...problems.slice(0, 40).map(({ text }) => element("li", {}, text)));
  fill(results, answer.html ?? (problems.length ? list : refusal(answer.refusal ?? answer.error)));
});

function remember() {
  draft.changed = JSON.stringify(draft.document) !== clean;
  byId("state").textContent = draft.changed ? "Unsaved changes" : draft.savedName ? "Saved" : "";
  byId("remove").hidden = !draft.savedName;
  byId("saved").value = draft.savedName ?? "";
  try {
    sessionStorage.setItem(DRAFT, JSON.stringify({ ...draft, clean, studies }));
    unsaved.delete(DRAFT);
  } catch {
    unsaved.add(DRAFT); // too large to keep, so any move away must ask
  }
}

function changed() {
  remember();
  refresh();
}

const drawLists = ["component", "fluid", "pump", "case"].map((kind) => editableRows(kind, fields[kind], () => draft.document[`${kind}s`], changed));

function drawSettings() {
  const box = fieldsFor("job", fields.job, draft.document, changed, { open: allSettings });
  const onclick = () => ((allSettings = !allSettings), drawSettings(), refresh(), byId("settings").lastChild.focus());
  byId("settings").replaceChildren(box, element("button", { type: "button", onclick, "aria-label": "More settings", "aria-expanded": String(allSettings) }, "More"));
}

function drawStudy() {
  keep.checked = study.value in draft.document.studies;
  byId("study-settings").replaceChildren(fieldsFor("study", Object.hasOwn(fields.study, study.value) ? fields.study[study.value] : [], settings(), changed));
}

function drawSaved(saved) {
  const options = saved.map(({ name, label }) => element("option", { value: name }, label ? `${name} (${label})` : name));
  byId("saved").replaceChildren(element("option", { value: "" }, saved.length ? "Open saved…" : "No saved jobs"), ...options);
}

function start(opened) {
  draft = opened;
  draft.document.cases ??= [];
  clean = opened.clean ?? JSON.stringify(draft.document);
  studies = { ...opened.studies, ...draft.document.studies };
  // A misspelt study is listed too, so that it can be taken out of the job.
  const listed = [...study.options].map((option) => option.value);
  study.append(...Object.keys(studies).filter((name) => !listed.includes(name)).map((name) => element("option", {}, name)));
  drawSettings();
  drawStudy();
  drawLists.forEach((draw) => draw());
  changed();
}

async function open(get) {
  if (draft.changed && !confirm("This job has unsaved changes. Discard them?")) return;
  const opened = await get();
  if (follow(opened)) start(opened);
}

byId("new").onclick = () => open(blank);
byId("example").onclick = () => open(() => post("/job/open", {}));
byId("saved").onchange = async ({ target }) => {
  if (target.value) await open(() => post("/job/open", { name: target.value }));
  remember();
};
byId("open").onchange = async ({ target }) => {
  const body = new FormData();
  body.append("file", target.files[0]);
  if (target.files.length) await open(() => post("/job/open", body));
  target.value = "";
};

byId("save").onclick = async () => {
  await settled();
  const sent = JSON.stringify(draft.document), saving = draft;
  const answer = await post("/job/save", request());
  if (!follow(answer) || draft !== saving) return;
  Object.assign(draft, { original: answer.original, savedName: answer.savedName });
  clean = sent;
  drawSaved(answer.saved);
  remember();
};

byId("remove").onclick = async () => {
  if (!confirm(`Delete the saved job '${draft.savedName}'?`)) return;
  const answer = await post("/job/remove", request());
  if (!follow(answer)) return;
  draft.savedName = null;
  clean = "";
  drawSaved(answer.saved);
  remember();
};

for (const button of document.querySelectorAll("[data-download]")) {
  button.onclick = async () => {
    const kind = button.dataset.download;
    button.disabled = true;
    await settled();
    const answer = await post(`/job/download/${kind}`, request());
    button.disabled = false;
    if (answer.error) return say(answer.error, true);
    const href = URL.createObjectURL(answer.file);
    element("a", { href, download: `${draft.document.name || "job"}.${kind}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
}

for (const tab of document.querySelectorAll("[data-part]")) {
  tab.onclick = () => {
    part = tab.dataset.part;
    document.querySelectorAll("[data-part]").forEach((other) => other.setAttribute("aria-pressed", other === tab));
    document.querySelectorAll("[data-for]").forEach((panel) => (panel.hidden = panel.dataset.for !== part));
    refresh();
  };
}
byId("units").onchange = full.onchange = refresh;
study.onchange = () => (drawStudy(), refresh());
keep.onchange = () => {
  if (keep.checked) draft.document.studies[study.value] = settings();
  else delete draft.document.studies[study.value];
  changed();
};
byId("widen").onclick = ({ target }) => {
  target.setAttribute("aria-pressed", document.querySelector(".workspace").classList.toggle("widened"));
  refit(document);
};

// Stock and rheograms may have changed in another tab.
document.addEventListener("visibilitychange", () => document.hidden || refresh());
addEventListener("focus", refresh);

const saved = JSON.parse(byId("job").dataset.saved), kept = JSON.parse(sessionStorage.getItem(DRAFT));
drawSaved(saved);
start(kept ?? blank());
if (!kept && document.querySelector(".demo") && saved.length) open(() => post("/job/open", { name: saved[0].name }));
