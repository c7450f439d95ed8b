// Draws the figures that the server describes, with a tick box for each fluid and pump.
import { element } from "./elements.js";
import { fitTables } from "./tables.js";
import { localise } from "./units.js";

const unticked = new Set();
const OPTIONS = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
};

function drawCharts(root) {
  for (const plot of root.querySelectorAll(".plot[data-figure]")) {
    const { data, layout } = JSON.parse(plot.dataset.figure);
    delete plot.dataset.figure;
    const groups = [...new Set(data.flatMap((trace) => trace.meta.groups))];
    const hasBoxes = groups.length > 1;
    const draw = () => {
      const hidden = (trace) => hasBoxes && trace.meta.groups.some((name) => unticked.has(name));
      Plotly.react(plot, data.map((trace) => ({ ...trace, visible: !hidden(trace) })), layout, OPTIONS);
    };
    plot.before(element("figcaption", {}, plot.dataset.title));
    if (hasBoxes) plot.after(element("div", { class: "row" }, ...groups.map((name) => tickBox(name, draw))));
    draw();
  }
}

function tickBox(name, draw) {
  const box = element("input", { type: "checkbox", checked: !unticked.has(name) });
  box.onchange = () => {
    unticked[box.checked ? "delete" : "add"](name);
    draw();
  };
  return element("label", { class: "tick" }, box, " ", name);
}

// `content` is HTML that the server has escaped, or an element.
export function fill(target, content) {
  target.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
  if (typeof content === "string") target.innerHTML = content;
  else target.replaceChildren(content);
  finish(target);
}

// What the server's HTML leaves to the browser.
export function finish(root) {
  localise(root);
  fitTables(root);
  drawCharts(root);
}

export function refit(root) {
  root.querySelectorAll(".plot").forEach((plot) => plot.offsetParent && Plotly.Plots.resize(plot));
}
