// The drafts of a job and of a network, which this tab keeps between pages.
import { addressOf, follow, storageKey } from "./page.js";

export const draftKey = (kind) => storageKey(kind === "job" ? "draft" : "draft network");
export const keptDraft = (kind) => JSON.parse(sessionStorage.getItem(draftKey(kind)));
export const mayDiscard = (draft) => !draft?.changed || confirm("The draft has unsaved changes. Discard them?");

export function blankDraft(kind) {
  const lists = kind === "job" ? { components: [], studies: {} } : { tanks: [], junctions: [], lines: [] };
  return { document: { name: `New ${kind}`, ...lists, fluids: [{ stock: "Water" }], pumps: [], cases: [] }, original: "" };
}

// Every check is made on clean water too, so a sludge takes the place of the water that a draft starts with.
export const holdsOnlyWater = (design) => JSON.stringify(design.fluids) === '[{"stock":"Water"}]';

function goToDraft(kind, draft, message) {
  sessionStorage.setItem(draftKey(kind), JSON.stringify(draft));
  follow({ go: addressOf(kind), message });
}

export function openDraft(kind, draft, message) {
  if (mayDiscard(keptDraft(kind))) goToDraft(kind, draft, message);
}

// `temperature` is given to a job that has none.
export function useInJob(fluid, temperature) {
  const draft = keptDraft("job") ?? blankDraft("job"), job = draft.document;
  draft.clean ??= JSON.stringify(job);
  if (holdsOnlyWater(job)) job.fluids = [];
  if (!job.fluids.some((own) => JSON.stringify(own) === JSON.stringify(fluid))) job.fluids.push(fluid);
  if (temperature != null) job.temperature ??= temperature;
  goToDraft("job", { ...draft, changed: true }, "The fluid is in this job, and is picked at the job's temperature.");
}
