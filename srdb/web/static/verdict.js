// The verdict on the whole design, which stands above every tab. A check takes longer than an edit's own result, so it follows that.
import { byId } from "./elements.js";
import { live, post } from "./page.js";

const PAUSE = 500; // ms

export function verdictBanner(request) {
  const box = byId("verdict");
  let wanted = false;

  function show({ result, text }) {
    box.className = `verdict ${result}`;
    box.textContent = text;
    box.setAttribute("aria-busy", "false");
    byId("enquiry").hidden = result !== "sizing";
  }

  async function askIfWanted() {
    const answer = wanted && (await post("/job/verdict", request()));
    return wanted ? answer : null;
  }

  const ask = live(box, askIfWanted, (answer) => show(answer.error ? { result: "not-checked", text: `It could not be checked. ${answer.error}` } : answer), PAUSE);

  return {
    // The last verdict is of another design, so it must not be read as this one's.
    outdate() {
      wanted = false;
      box.className = "verdict";
      box.setAttribute("aria-busy", "true");
    },
    // `known` is a verdict that came with the results. Without it, one that is outdated is asked for.
    follow(known) {
      if (known) show(known), (wanted = false);
      else if (box.getAttribute("aria-busy") === "true" && !wanted) (wanted = true), ask();
    },
  };
}
