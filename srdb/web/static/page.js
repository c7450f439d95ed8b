// What every page shares: requests, messages, and the question before unsaved work is lost.
import { drawCharts } from "./charts.js";
import { byId, valuesOf } from "./elements.js";

const { root, token, database } = document.body.dataset;
const LARGEST_UPLOAD = 100e6;
export const DRAFT = `draft ${root} ${database}`;
export const unsaved = new Set();
let staysInWorkbench = false;
let messageTimer;

export function say(text, failed = false) {
  const box = byId("message");
  box.firstElementChild.textContent = text;
  box.className = failed ? "failed" : "";
  box.hidden = !text;
  clearTimeout(messageTimer);
  if (!failed) messageTimer = setTimeout(() => (box.hidden = true), 3000 + 60 * text.length);
}

// Resolves to the server's JSON, or to { file }. A failure of any kind is { error }.
export async function post(path, body, prefix = root) {
  const isForm = body instanceof FormData;
  if (isForm && [...body.values()].reduce((sum, part) => sum + (part.size ?? 0), 0) > LARGEST_UPLOAD) {
    return { error: "An upload is limited to 100 MB. Send fewer files at once." };
  }
  const headers = { "X-CSRF-Token": token, ...(isForm ? {} : { "Content-Type": "application/json" }) };
  try {
    const reply = await fetch(prefix + path, { method: "POST", headers, body: isForm ? body : JSON.stringify(body) });
    return reply.headers.has("Content-Disposition") ? { file: await reply.blob() } : await reply.json();
  } catch {
    return { error: "The workbench does not answer. Is srdb serve still running?" };
  }
}

// Saving and computing wait for whatever is still being read.
const waiting = new Set();
export const waitFor = (task) => (waiting.add(task), task.finally(() => waiting.delete(task)));
export const settled = () => Promise.allSettled(waiting);

// Shows an answer's message, or goes where it says. `work` is what the request saved.
export function follow(answer, work) {
  if (answer.error) return say(answer.error, true), false;
  unsaved.delete(work);
  if (answer.go) {
    sessionStorage.setItem("message", answer.message ?? "");
    staysInWorkbench = true;
    location.href = answer.go;
  } else if (answer.message) say(answer.message);
  return true;
}

// One request at a time, and an answer is shown only if nothing has changed since it was asked.
export function live(target, ask, show) {
  let timer, running = false, changes = 0;
  async function run() {
    if (running) return;
    running = true;
    await settled();
    const seen = changes;
    const answer = await ask();
    running = false;
    if (seen !== changes) return run();
    show(answer);
    target.setAttribute("aria-busy", "false");
  }
  return () => {
    changes += 1;
    target.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(run, 200);
  };
}

export function onSubmit(form, action) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.getAttribute("aria-busy") === "true") return;
    form.setAttribute("aria-busy", "true");
    await settled();
    await action();
    form.setAttribute("aria-busy", "false");
  });
}

for (const form of document.querySelectorAll("form[data-post]")) {
  form.addEventListener("input", () => unsaved.add(form));
  onSubmit(form, async () => {
    if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
    if ([...unsaved].some((work) => work !== form) && !confirm("Discard the other changes that you have typed?")) return;
    const answer = await post(form.dataset.post, valuesOf(form), "");
    if (!answer.error) unsaved.clear();
    follow(answer);
  });
}

// A job's draft outlives a move between pages, but not its tab.
addEventListener("click", (event) => (staysInWorkbench = Boolean(event.target.closest("a[href^='/']"))), true);
addEventListener("submit", () => (staysInWorkbench = true), true);
addEventListener("beforeunload", (event) => {
  const drafts = Object.keys(sessionStorage).filter((key) => key.startsWith("draft "));
  const losesDraft = !staysInWorkbench && drafts.some((key) => JSON.parse(sessionStorage[key]).changed);
  if (unsaved.size || losesDraft) event.preventDefault();
  staysInWorkbench = false;
});

byId("message").lastElementChild.onclick = () => say("");
say(sessionStorage.getItem("message") ?? "");
sessionStorage.removeItem("message");
drawCharts(document);
