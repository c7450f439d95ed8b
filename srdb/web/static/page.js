// What every page shares: requests, messages, and the question before unsaved work is lost.
import { finish } from "./charts.js";
import { byId, element, iconButton, valuesOf, withFiles } from "./elements.js";
import { showInForm } from "./problems.js";
import { units } from "./units.js";

const { root, token, database } = document.body.dataset;
const LARGEST_UPLOAD = 100e6;
export const storageKey = (what) => `${what} ${root} ${database}`;
export const addressOf = (page) => `${root}/${page}`;
export const unsaved = new Set();
let staysInWorkbench = false;
let messageTimer;

// A message that failed, or can be undone, stays until it is closed.
export function say(text, { failed = false, undo = "" } = {}) {
  const box = byId("message");
  box.firstElementChild.textContent = text;
  box.className = failed ? "failed" : "";
  box.hidden = !text;
  byId("put-back").hidden = !undo;
  byId("put-back").onclick = async () => follow({ go: "", ...(await post("/undo", { undo })) });
  clearTimeout(messageTimer);
  if (!failed && !undo) messageTimer = setTimeout(() => (box.hidden = true), 3000 + 60 * text.length);
}

// Resolves to the server's JSON, or to { file }. A failure of any kind is { error }.
export async function post(path, body, prefix = root) {
  const isForm = body instanceof FormData;
  if (isForm && [...body.values()].reduce((sum, part) => sum + (part.size ?? 0), 0) > LARGEST_UPLOAD) {
    return { error: "An upload is limited to 100 MB. Send fewer files at once." };
  }
  const headers = { "X-CSRF-Token": token, "X-Units": units, ...(isForm ? {} : { "Content-Type": "application/json" }) };
  try {
    const reply = await fetch(prefix + path, { method: "POST", headers, body: isForm ? body : JSON.stringify(body) });
    return reply.headers.has("Content-Disposition") ? { file: await reply.blob() } : await reply.json();
  } catch {
    const orFile = isForm ? " If it is, the file has changed since it was chosen: choose it again." : "";
    return { error: `The workbench does not answer. Is it still running?${orFile}` };
  }
}

// Saving and computing wait for whatever is still being read.
const waiting = new Set();
export const waitFor = (task) => (waiting.add(task), task.finally(() => waiting.delete(task)));
export const settled = () => Promise.allSettled(waiting);

// An empty address is this page again.
export function goTo(address) {
  staysInWorkbench = true;
  if (address) location.href = address;
  else location.reload();
}

// Shows an answer's message, or goes where it says. `work` is what the request saved.
export function follow(answer, work) {
  if (answer.error) return say(answer.error, { failed: true }), false;
  unsaved.delete(work);
  if ("go" in answer) {
    sessionStorage.setItem("message", JSON.stringify({ text: answer.message, undo: answer.undo }));
    goTo(answer.go);
  } else say(answer.message ?? "");
  return true;
}

// As `follow`, with each problem beside its field.
export function followForm(answer, form) {
  const elsewhere = showInForm(form, answer.problems), marked = form.querySelector("[aria-invalid]");
  if (!marked) return follow(answer, form);
  marked.focus();
  return follow({ error: ["Nothing is saved yet: correct the marked fields.", ...elsewhere.map(({ text }) => text)].join("\n") });
}

export function download(file, name) {
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// One request at a time, and an answer is shown only if nothing has changed since it was asked.
// `pause` is how long to wait for further changes, in ms.
export function live(target, ask, show, pause = 80) {
  let timer, running = false, changes = 0;
  async function run() {
    if (running) return;
    running = true;
    await settled();
    const seen = changes;
    const answer = await ask();
    running = false;
    if (seen !== changes) return run();
    if (answer === null) return; // `ask` found that it is no longer wanted
    show(answer);
    target.setAttribute("aria-busy", "false");
  }
  return () => {
    changes += 1;
    target.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(run, pause);
  };
}

export function onSubmit(form, action) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.matches(".sending")) return;
    form.classList.add("sending");
    await settled();
    await action();
    form.classList.remove("sending");
  });
}

for (const form of document.querySelectorAll("form[data-post]")) {
  const { download: fileName } = form.dataset;
  if (!fileName) form.addEventListener("input", () => unsaved.add(form));
  onSubmit(form, async () => {
    const losesWork = !fileName && [...unsaved].some((work) => work !== form);
    if (losesWork && !confirm("Discard the other changes that you have typed?")) return;
    const files = [...form.querySelectorAll("[type=file]")].map((input) => [input.name, input.files[0]]);
    const answer = await post(form.dataset.post, withFiles(valuesOf(form), files), "");
    if (answer.file) download(answer.file, fileName);
    else if (!answer.error) unsaved.clear();
    followForm(answer, form);
  });
}

byId("units").onchange = ({ target }) => {
  document.cookie = `srdb-units=${target.value}; path=/; max-age=31536000; samesite=strict`;
  target.value = units; // true of this page, should the user choose to stay on it
  goTo("");
};

// A job's draft outlives a move between pages, but not its tab.
addEventListener("click", (event) => (staysInWorkbench = Boolean(event.target.closest("a[href^='/']"))), true);
addEventListener("submit", () => (staysInWorkbench = true), true);
addEventListener("beforeunload", (event) => {
  const drafts = Object.keys(sessionStorage).filter((key) => key.startsWith("draft "));
  const losesDraft = !staysInWorkbench && drafts.some((key) => JSON.parse(sessionStorage[key]).changed);
  if (unsaved.size || losesDraft) event.preventDefault();
  staysInWorkbench = false;
});

byId("message").append(iconButton("close", "Close this message", () => say("")));
const { text = "", undo } = JSON.parse(sessionStorage.getItem("message")) ?? {};
sessionStorage.removeItem("message");
say(text, { undo });
finish(document);
