// The page of a job or a network: its draft, its files, and results that follow each edit.
import { calibration } from "./calibrate.js";
import { fill, refit } from "./charts.js";
import { drafting } from "./drafting.js";
import { blankDraft, draftKey, keptDraft, mayDiscard, openDraft } from "./drafts.js";
import { byId, element, offer, refusal, withFiles } from "./elements.js";
import { foldedFields } from "./fields.js";
import { undoHistory } from "./history.js";
import { drawNetwork } from "./network.js";
import { download, follow, live, post, say, settled, unsaved } from "./page.js";
import { clearProblems, isStillToDo, showInTables, showProblem } from "./problems.js";
import { editableRows, showBores } from "./rows.js";
import { surgeSettings } from "./surge.js";
import { verdictBanner } from "./verdict.js";

const { kind } = byId("job").dataset, isJob = kind === "job";
const fields = JSON.parse(byId("job").dataset.fields);
const [results, study] = ["results", "study"].map(byId);
const [full, keep] = ["full", "keep"].map((name) => document.querySelector(`#outputs [name=${name}]`));
const INVITATION = isJob
  ? "Add a pump station and then its main, as a pipe or a surveyed route. Or press Example."
  : "Add a pump station, or add tanks and junctions and join them. Or press Example.";
let draft, part = isJob ? "duty" : "flows", studies = {}, judged;

const request = () => ({ document: draft.document, original: draft.original, savedName: draft.savedName ?? "", case: byId("case").value, part, hasDrawing: true });
const settings = () => (studies[study.value] ??= {});

function ask() {
  if (part === "calibrate") return post("/job/results", calibrating.body());
  if (part === "surge") return post("/job/results", { ...request(), surge: surging.values() });
  return post("/job/results", { ...request(), ...(isJob && { full: full.checked, study: study.value, settings: settings() }) });
}

const refresh = live(results, ask, (answer) => {
  const { problems = [], studyProblems = [] } = answer, own = draft.document;
  clearProblems(byId("inputs"));
  if (isJob) clearProblems(byId("study-settings"));
  if (answer.outline) board.show(answer.outline);
  (own.lines ?? [own]).forEach((line, n) => showBores(line.components, answer.bores?.[n]));
  if (part === "calibrate") calibrating.show(answer);
  if (part === "surge") surging.show(answer);
  if (!(own.components ?? own.lines).length) {
    verdict.follow({ result: "", text: "There is nothing to check yet." });
    return fill(results, element("p", { class: "note" }, INVITATION));
  }
  problems.forEach((problem) => showInTables(own, problem));
  for (const { place, message } of studyProblems) showProblem(byId("study-settings").firstChild, place[0], message);
  const isWrong = problems.some((problem) => !isStillToDo(own, problem));
  verdict.follow(problems.length ? { result: "", text: `It cannot be checked until what is listed below is ${isWrong ? "corrected" : "given"}.` } : answer.verdict);
  const list = element("ul", { class: isWrong ? "refusal" : "to-do" }, ...problems.slice(0, 40).map(({ text }) => element("li", {}, text)));
  fill(results, answer.html ?? (problems.length ? list : refusal(answer.refusal ?? answer.error)));
});

function remember() {
  draft.changed = JSON.stringify(draft.document) !== draft.clean;
  const saved = draft.savedName ? "Saved" : "";
  byId("state").textContent = draft.changed ? "Unsaved changes" : saved;
  const view = { part, case: byId("case").value, calibration: isJob && calibrating.state() };
  try {
    sessionStorage.setItem(draftKey(kind), JSON.stringify({ ...draft, studies, past: steps.past(), view }));
    unsaved.delete(draftKey(kind));
  } catch {
    unsaved.add(draftKey(kind)); // too large to keep, so any move away must ask
  }
}

// A renamed case stays chosen.
function offerCases() {
  const select = byId("case"), { selectedIndex, length, value } = select;
  const names = draft.document.cases.map((own) => String(own.name ?? "(no name)"));
  offer(select, names);
  if (value && !select.value && select.length === length) select.selectedIndex = selectedIndex;
  else if (value && !select.value) say(`The case '${value}' is gone, so the results are no longer for it.`);
  byId("case-choice").hidden = !names.length || part === "check";
}

function changed() {
  steps.record(draft.document);
  const text = JSON.stringify(draft.document);
  if (text !== judged) verdict.outdate();
  judged = text;
  offerCases();
  remember();
  refresh();
}

const drawFolded = (id, what, own, table) => foldedFields(byId(id), what, own, table, changed);

function drawStudy() {
  keep.checked = study.value in draft.document.studies;
  drawFolded("study-settings", "study", Object.hasOwn(fields.study, study.value) ? fields.study[study.value] : [], settings());
}

function drawJob() {
  studies = { ...studies, ...draft.document.studies };
  // A misspelt study is listed too, so that it can be taken out of the job.
  const listed = [...study.options].map((option) => option.value);
  study.append(...Object.keys(studies).filter((name) => !listed.includes(name)).map((name) => element("option", {}, name)));
  drawStudy();
  const place = (type) => board.place(type, draft.document);
  for (const own of ["component", "fluid", "pump", "case"]) {
    byId(`${own}s`).replaceChildren(editableRows(own, fields[own], draft.document[`${own}s`], changed, { place }));
  }
}

function draw() {
  drawFolded("settings", kind, fields[kind], draft.document);
  if (isJob) drawJob();
  else drawNetwork(draft.document, fields, changed, board.place);
  changed();
}

const steps = undoHistory((earlier) => ((draft.document = earlier), draw()));
const board = drafting(() => draft.document, draw);
const verdict = verdictBanner(request);
const surging = surgeSettings(() => draft.document, refresh);
const calibrating = isJob && calibration(request, changed, (name, place) => {
  fields.fluid.stock[0].choices.push(name);
  draft.document.fluids[place] = { stock: name, follow_temperature: true };
  draw();
  showPart("duty");
});

function start(opened) {
  draft = opened;
  draft.document.cases ??= [];
  draft.clean ??= JSON.stringify(draft.document);
  studies = opened.studies ?? {};
  steps.start(draft.document, opened.past);
  const { view } = opened;
  byId("case").value = "";
  if (isJob) calibrating.restore(view?.calibration);
  draw();
  byId("case").value = view?.case ?? "";
  showPart(view?.part ?? part);
}

async function open(get) {
  const opened = await get();
  if (!follow(opened)) return;
  const own = "lines" in opened.document ? "network" : "job";
  if (own === kind) return mayDiscard(draft) && start(opened);
  openDraft(own, opened);
}

byId("new").onclick = () => open(() => blankDraft(kind));
byId("example").onclick = () => open(() => post("/job/open", { kind }));
byId("open").onchange = async ({ target }) => {
  if (target.files.length) await open(() => post("/job/open", withFiles({}, [["file", target.files[0]]])));
  target.value = "";
};

byId("save").onclick = async () => {
  await settled();
  const sent = JSON.stringify(draft.document), saving = draft;
  const answer = await post("/job/save", request());
  if (!follow(answer) || draft !== saving) return;
  Object.assign(draft, { original: answer.original, savedName: answer.savedName, clean: sent });
  remember();
};

for (const button of document.querySelectorAll("button[data-download]")) {
  button.onclick = async () => {
    const suffix = button.dataset.download;
    button.disabled = true;
    await settled();
    const answer = await post(`/job/download/${suffix}`, { ...request(), appendix: byId("appendix").checked });
    button.disabled = false;
    if (answer.error) say(answer.error, { failed: true });
    else download(answer.file, `${draft.document.name || kind}.${suffix}`);
  };
}

function showPart(name) {
  part = name;
  document.querySelectorAll("[data-part]").forEach((tab) => tab.setAttribute("aria-pressed", tab.dataset.part === part));
  byId("help").href = document.querySelector(`[data-part=${part}]`).dataset.help;
  document.querySelectorAll("[data-for]").forEach((panel) => (panel.hidden = panel.dataset.for !== part));
  changed();
}

document.querySelectorAll("[data-part]").forEach((tab) => (tab.onclick = () => showPart(tab.dataset.part)));
byId("case").onchange = changed;
if (isJob) {
  full.onchange = refresh;
  study.onchange = () => (drawStudy(), refresh());
  keep.onchange = () => {
    if (keep.checked) draft.document.studies[study.value] = settings();
    else delete draft.document.studies[study.value];
    changed();
  };
}
byId("widen").onclick = ({ target }) => {
  target.setAttribute("aria-pressed", document.querySelector(".workspace").classList.toggle("widened"));
  refit(document);
};

// Stock and rheograms may have changed in another tab. A log or a transient is too slow to run again for that.
function refreshIfQuick() {
  if (document.hidden) return;
  verdict.outdate();
  if (!["calibrate", "surge"].includes(part)) refresh();
  else if (results.getAttribute("aria-busy") !== "true") verdict.follow();
}

document.addEventListener("visibilitychange", refreshIfQuick);
addEventListener("focus", refreshIfQuick);
addEventListener("outdated-rows", draw);

const saved = JSON.parse(byId("job").dataset.saved), kept = keptDraft(kind);
const isNewToDemo = !kept && document.querySelector(".demo");
const wanted = new URLSearchParams(location.search).get("open") ?? (isNewToDemo && saved[0]?.name);
// A draft of a job that has since been deleted is a new one.
if (kept?.savedName && !saved.some(({ name }) => name === kept.savedName)) Object.assign(kept, { savedName: null, clean: "" });
start(kept ?? blankDraft(kind));
history.replaceState(null, "", location.pathname);
if (wanted) open(() => post("/job/open", { name: wanted }));
