// The form that says how to read a file. The server draws it, with the file's open questions on top.
import { element, valuesOf } from "./elements.js";

// Makes the questions' button, and the preview's columns, work within `holder`.
export function answerQuestions(holder) {
  holder.addEventListener("click", ({ target }) => {
    if (target.matches(".take-guesses")) takeGuesses(target.parentElement);
    // A click anywhere in a column of the preview asks what that column holds.
    const cell = target.closest(".preview td");
    const select = cell?.closest("table").rows[0].cells[cell.cellIndex].querySelector("select");
    select?.focus();
    select?.showPicker?.();
  });
}

function takeGuesses(questions) {
  for (const question of questions.querySelectorAll("[data-guess]")) {
    const field = question.querySelector("input, select");
    if (field.type === "checkbox") field.checked = true;
    else field.value ||= question.dataset.guess;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

// A form for one file. `readAgain` is called when an answer changes.
export function readingForm(readAgain) {
  const holder = element("fieldset", { class: "plain", "aria-label": "How to read the file", hidden: true });
  let timer;
  answerQuestions(holder);
  holder.addEventListener("input", (event) => {
    event.stopPropagation();
    clearTimeout(timer);
    timer = setTimeout(readAgain, event.target.matches("select, [type=checkbox]") ? 0 : 400);
  });

  function show(html = "") {
    const focused = holder.contains(document.activeElement) && document.activeElement.name;
    const wasOpen = holder.querySelector(".options")?.open;
    holder.innerHTML = html;
    holder.hidden = !html;
    if (html && wasOpen) holder.querySelector(".options").open = true;
    const field = focused && holder.elements.namedItem(focused);
    if (!field) return;
    field.focus();
    if (field.type === "text") field.selectionStart = field.value.length;
  }

  return { holder, show, values: () => valuesOf(holder) };
}
