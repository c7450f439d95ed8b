// A network's lists. Lines and cases name its nodes, lines and pumps, so they follow those names.
import { byId } from "./elements.js";
import { freeName, names, newMain } from "./new-parts.js";
import { editableRows, title } from "./rows.js";

function withChoices(fields, offered) {
  return fields.map((field) => (field.key in offered ? { ...field, ...offered[field.key] } : field));
}

const renamed = (names, old) => names.get(old) ?? old;
const withKeys = (table, names) => Object.fromEntries(Object.entries(table).map(([old, value]) => [renamed(names, old), value]));

// Returns what to call after an edit. It gives the new names by the old, but only once they all
// differ: typing may pass through another's name, and must not take over its references.
function renames(tables) {
  const held = new WeakMap();
  function look() {
    const all = tables(), found = new Map();
    if (new Set(names(all)).size < all.length) return found;
    for (const table of all) {
      if (held.has(table) && held.get(table) !== table.name) found.set(held.get(table), table.name);
      held.set(table, table.name);
    }
    return found;
  }
  look();
  return look;
}

function follow(network, nodes, pumps, lines) {
  for (const line of network.lines) {
    for (const end of ["from", "to"]) if (end in line) line[end] = renamed(nodes, line[end]);
    for (const part of line.components) if ("pump" in part) part.pump = renamed(pumps, part.pump);
  }
  for (const own of network.cases) {
    if (lines.size && Array.isArray(own.closed)) own.closed = own.closed.map((old) => renamed(lines, old));
    if (lines.size && own.flow) own.flow = withKeys(own.flow, lines);
    if (nodes.size && own.level) own.level = withKeys(own.level, nodes);
    if (pumps.size && own.speed) own.speed = withKeys(own.speed, pumps);
  }
}

export function drawNetwork(network, fields, changed, place) {
  const nodes = () => [...network.tanks, ...network.junctions];
  const allNames = () => JSON.stringify([nodes(), network.pumps, network.lines].map(names));
  const watched = [nodes, () => network.pumps, () => network.lines].map(renames);
  let drawnNames = allNames();

  function edited() {
    follow(network, ...watched.map((look) => look()));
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
      if (kind !== "fluid") table.name = freeName(title(kind), others());
      if (kind === "line") table.components ??= [newMain()];
    };
    byId(`${kind}s`).replaceChildren(editableRows(kind, variants, tables, edited, { prepare, ...options }));
  }

  function drawLines() {
    const end = { kind: "choice", choices: names(nodes()), unit: "" };
    const { tank, ...parts } = fields.component;
    const pump = { key: "pump", label: "Pump", kind: "choice", choices: names(network.pumps), main: true };
    parts.pump = [pump, ...parts.pump];
    parts.pipe = parts.pipe.map((field) => ({ ...field, main: field.key === "rise_from_nodes" || (field.main && field.key !== "end_elevation") }));
    const below = (line, n) => editableRows("component", parts, line.components, edited, { where: ` of line ${n + 1}`, place: (type) => place(type, line) });
    draw("line", { line: withChoices(fields.line.line, { from: { ...end, label: "From" }, to: { ...end, label: "To" } }) }, { below });
  }

  function drawCases() {
    const offered = {
      closed: { kind: "ticks", choices: names(network.lines) },
      flow: { kind: "each", choices: names(network.lines) },
      level: { kind: "each", choices: names(network.tanks) },
      speed: { kind: "each", choices: names(network.pumps) },
    };
    draw("case", { case: withChoices(fields.networkCase.case, offered) });
  }

  for (const kind of ["tank", "junction", "fluid", "pump"]) draw(kind, fields[kind]);
  drawLines();
  drawCases();
}
