// Editing through the drawing: selecting, placing a part by chainage, joining nodes, adding a pump station.
import { plan, profile } from "./drawing.js";
import { byId, element, valuesOf } from "./elements.js";
import { newLine, newNetworkStation, stationParts } from "./new-parts.js";
import { follow, post, say, waitFor } from "./page.js";
import { boxes } from "./problems.js";
import { select, selected } from "./rows.js";
import { shownValue } from "./units.js";

const STATION_ADDED = "A pump station is added, with a short suction pipe and the usual valves. Correct them to suit.";
const EACH_ALONE = "The stations are checked running together. To check one alone, add a case that closes the others.";

// `design` gives the draft's document. `redraw` is called when its lists have changed.
export function drafting(design, redraw) {
  const holder = byId("drawing"), form = byId("placing"), joining = byId("join");
  const isJob = !joining, nodes = () => [...design().tanks, ...design().junctions];
  let outline, joinFrom = null;

  function tableOf(key) {
    const [kind, number] = key.split(" ");
    return design()[`${kind}s`][number];
  }

  function mark() {
    const parts = [...holder.querySelectorAll("[role=button]")], chosen = parts.find((part) => tableOf(part.dataset.key) === selected());
    for (const part of parts) {
      part.setAttribute("aria-pressed", part === chosen);
      part.setAttribute("tabindex", part === (chosen ?? parts[0]) ? 0 : -1);
    }
    joining?.setAttribute("aria-pressed", Boolean(joinFrom));
  }

  // Puts the cursor in the first box that is still to be filled.
  function goOnWith(table) {
    select(table);
    const box = boxes.get(table), inputs = [...(box?.querySelectorAll("input:not([type])") ?? [])];
    (inputs.find((input) => !input.value) ?? inputs[0])?.focus();
  }

  function choose(key, chainage) {
    const table = tableOf(key);
    if (joinFrom && nodes().includes(table) && nodes().includes(joinFrom) && table !== joinFrom) return join(joinFrom, table);
    if (chainage !== undefined) form.elements.chainage.value = Math.round(shownValue(chainage, "m", 10));
    select(table);
    boxes.get(table)?.scrollIntoView({ block: "nearest" });
  }

  function join(start, end) {
    const line = newLine(design(), start, end);
    joinFrom = null;
    say("");
    redraw();
    goOnWith(line.components[0]);
  }

  async function place(type, line, chainage = "") {
    const sent = JSON.stringify(design()), lines = design().lines ?? [design()];
    const answer = await post("/job/place", { document: design(), line: lines.indexOf(line), type, chainage });
    if (sent !== JSON.stringify(design()) || !follow(answer)) return;
    line.components = answer.components;
    redraw();
    goOnWith(line.components[answer.position]);
  }

  for (const button of form.querySelectorAll("[data-place]")) {
    button.onclick = () => {
      const line = isJob ? design() : design().lines.find((own) => own === selected() || own.components.includes(selected()));
      if (!line) return say("Select a line in the drawing first.");
      const { chainage } = valuesOf(form);
      form.elements.chainage.value = "";
      waitFor(place(button.dataset.place, line, chainage));
    };
  }
  form.onsubmit = (event) => event.preventDefault();

  byId("add-station").onclick = () => {
    const own = design();
    const hasWell = isJob && own.components[0]?.type === "tank", start = hasWell ? 1 : 0;
    const pump = isJob ? own.components.findIndex((part) => part.type === "pump") : -1;
    if (pump > start) return say("This job has its pump and its suction. For a second station, use a network.");
    const next = isJob ? null : newNetworkStation(own, nodes().find((node) => node === selected()));
    if (isJob) {
      const parts = stationParts(pump < 0 ? { type: "pump" } : own.components.splice(pump, 1)[0]);
      own.components.splice(start, 0, ...(hasWell ? [] : [{ type: "tank" }]), ...parts);
    }
    select(null);
    redraw();
    say(own.pumps.length > 1 && !isJob ? `${STATION_ADDED} ${EACH_ALONE}` : STATION_ADDED);
    if (next) goOnWith(next);
  };

  if (joining) {
    // A part is placed on the line that is being edited.
    byId("lines").addEventListener("focusin", ({ target }) => {
      const line = design().lines[target.closest("#lines > div > table > tbody > tr")?.sectionRowIndex];
      if (line && !target.matches(".handle") && !line.components.includes(selected())) select(line);
    });
    joining.onclick = () => {
      joinFrom = joinFrom ? null : nodes().find((node) => node === selected());
      say(joinFrom ? `Now select the tank or junction that '${joinFrom.name}' flows to.` : "To join two nodes, select the first in the drawing, press Join, and select the second.");
      mark();
      holder.querySelector("[tabindex='0']")?.focus();
    };
  }

  function draw() {
    const focused = holder.contains(document.activeElement) && document.activeElement.dataset.key;
    const isEmpty = !(isJob ? outline : outline?.nodes)?.length;
    const drawing = isEmpty ? element("p", { class: "note" }, "The drawing appears here as you add to it.") : (isJob ? profile : plan)(outline, holder.clientWidth || 500, choose);
    holder.replaceChildren(drawing);
    mark();
    [...holder.querySelectorAll("[role=button]")].find((part) => part.dataset.key === focused)?.focus({ preventScroll: true });
  }

  addEventListener("selected", mark);
  addEventListener("resize", draw);
  return { show: (found) => ((outline = found), draw()), place: (type, line) => waitFor(place(type, line)) };
}
