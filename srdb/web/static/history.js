// Undo and redo of a draft. All that is typed into one field, in one visit, is one step.
import { byId } from "./elements.js";

const MOST_STEPS = 200, ROOM = 300000;

// `restore` is given an earlier or later document.
export function undoHistory(restore) {
  let steps = [], at = 0, typingIn = null;

  function enable() {
    byId("undo").disabled = at === 0;
    byId("redo").disabled = at === steps.length - 1;
  }

  function go(by) {
    if (!(at + by in steps)) return;
    at += by;
    typingIn = null;
    restore(JSON.parse(steps[at]));
    enable();
  }

  byId("undo").onclick = () => go(-1);
  byId("redo").onclick = () => go(1);
  addEventListener("focusout", () => (typingIn = null));
  addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.closest("#outputs input")) return;
    event.preventDefault();
    go(key === "y" || event.shiftKey ? 1 : -1);
  });

  return {
    start(draft, earlier = []) {
      steps = earlier.length ? earlier : [JSON.stringify(draft)];
      [at, typingIn] = [steps.length - 1, null];
      enable();
    },
    // The latest steps, as many as a browser's storage has room for.
    past: () => steps.slice(0, at + 1).slice(-Math.ceil(ROOM / steps[at].length)),
    record(draft) {
      const text = JSON.stringify(draft), focused = document.activeElement;
      if (text === steps[at]) return;
      steps = [...steps.slice(0, focused === typingIn ? at : at + 1), text].slice(-MOST_STEPS);
      at = steps.length - 1;
      typingIn = window.event?.type === "input" ? focused : null;
      enable();
    },
  };
}
