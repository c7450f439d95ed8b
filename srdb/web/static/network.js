// A network's lists. Lines and cases name its nodes, lines and pumps, so they follow those names.
import { byId } from "./elements.js";
import { boxes } from "./problems.js";
import { editableRows } from "./rows.js";

let listening;
const names = (tables) => tables.map((table) => String(table.name ?? "")).filter(Boolean);

function withChoices(fields, offered) {
  return fields.map((field) => (field.key in offered ? { ...field, ...offered[field.key] } : field));
}

function nameAnew(table, kind, others) {
  const taken = names(others), word = kind.replace(/^./, (letter) => letter.toUpperCase());
  let number = 1;
  while (taken.includes(`${word} ${number}`)) number += 1;
  table.name = `${word} ${number}`;
}

// What to call with a table's new name, for each place that holds its present one.
function references(network, list, name) {
  const found = [], holds = (holder, key) => holder[key] === name && found.push((now) => (holder[key] = now));
  for (const line of network.lines) {
    if (list === "tanks" || list === "junctions") ["from", "to"].forEach((end) => holds(line, end));
    if (list === "pumps") line.components.forEach((part) => holds(part, "pump"));
  }
  const key = { tanks: "level", pumps: "speed" }[list];
  for (const own of network.cases) {
    if (list === "lines" && Array.isArray(own.closed)) own.closed.forEach((_, n) => holds(own.closed, n));
    const entries = Object.entries(own[key] ?? {});
    if (entries.length) found.push((now) => (own[key] = Object.fromEntries(entries.map(([old, value]) => [old === name ? now : old, value]))));
  }
  return found;
}

export function drawNetwork(network, fields, changed) {
  const nodes = () => [...network.tanks, ...network.junctions];
  const allNames = () => JSON.stringify([nodes(), network.pumps, network.lines].map(names));
  let drawnNames = allNames(), renames = [];

  function edited() {
    if (drawnNames !== allNames()) {
      drawnNames = allNames();
      if (!byId("lines").contains(document.activeElement)) drawLines();
      drawCases();
    }
    changed();
  }

  function draw(kind, variants, options) {
    const tables = network[`${kind}s`], others = () => (["tank", "junction"].includes(kind) ? nodes() : tables);
    const prepare = (table) => {
      if (kind !== "fluid") nameAnew(table, kind, others());
      if (kind === "line") table.components ??= [{ type: "pipe" }];
    };
    byId(`${kind}s`).replaceChildren(editableRows(kind, variants, tables, edited, { prepare, ...options }));
  }

  function drawLines() {
    const end = { kind: "choice", choices: names(nodes()), unit: "" };
    const { tank, ...parts } = fields.component;
    const pump = { key: "pump", label: "Pump", kind: "choice", choices: names(network.pumps), main: true };
    parts.pump = [pump, ...parts.pump];
    const below = (line, n) => editableRows("component", parts, line.components, edited, { where: ` of line ${n + 1}` });
    draw("line", { line: withChoices(fields.line.line, { from: { ...end, label: "From" }, to: { ...end, label: "To" } }) }, { below });
  }

  function drawCases() {
    const offered = {
      closed: { kind: "ticks", choices: names(network.lines) },
      level: { kind: "each", choices: names(network.tanks) },
      speed: { kind: "each", choices: names(network.pumps) },
    };
    draw("case", { case: withChoices(fields.networkCase.case, offered) });
  }

  // The places are found before the typing starts, since it may pass through another's name.
  const noteReferences = ({ target }) => {
    renames = [];
    if (!target.closest("[data-key=name]")) return;
    for (const list of ["tanks", "junctions", "lines", "pumps"]) {
      const table = network[list].find((own) => boxes.get(own)?.contains(target));
      if (table?.name) renames = references(network, list, table.name);
    }
  };
  listening?.abort();
  listening = new AbortController();
  const { signal } = listening;
  byId("inputs").addEventListener("focusin", noteReferences, { signal });
  byId("inputs").addEventListener("input", ({ target }) => renames.forEach((rename) => rename(target.value)), { signal, capture: true });

  for (const kind of ["tank", "junction", "fluid", "pump"]) draw(kind, fields[kind]);
  drawLines();
  drawCases();
}
