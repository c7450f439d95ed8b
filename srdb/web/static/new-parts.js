// New tables for a job or a network, under names that are free.
export const names = (tables) => tables.map((table) => String(table.name ?? "")).filter(Boolean);

export function freeName(word, others) {
  const taken = names(others);
  let number = 1;
  while (taken.includes(`${word} ${number}`)) number += 1;
  return `${word} ${number}`;
}

export const newMain = () => ({ type: "pipe", rise_from_nodes: true });

export function stationParts(pump) {
  const valve = (style) => ({ type: "valve", style });
  return [{ type: "pipe", name: "Suction", length: 3 }, valve("gate"), pump, valve("check-swing"), valve("gate")];
}

function added(tables, word, others, keys = {}) {
  tables.push({ name: freeName(word, others), ...keys });
  return tables.at(-1);
}

export function newLine(network, start, end, word = "Line", components = [newMain()]) {
  return added(network.lines, word, network.lines, { from: start.name, to: end.name, components });
}

// It delivers to `node`, or else to the first junction. With none, it comes with a junction, a main and an outfall.
// Returns its delivery pipe.
export function newNetworkStation(network, node = network.junctions[0]) {
  const nodes = () => [...network.tanks, ...network.junctions];
  const well = added(network.tanks, "Well", nodes()), end = node ?? added(network.junctions, "Junction", nodes());
  const pump = added(network.pumps, "Pump", network.pumps, { type: "centrifugal" });
  const line = newLine(network, well, end, "Station", [...stationParts({ type: "pump", pump: pump.name }), newMain()]);
  if (!node) newLine(network, end, added(network.tanks, "Outfall", nodes()), "Main");
  return line.components.at(-1);
}
