// A job's profile and a network's plan, as drawings whose parts can be selected. The server says where each lies.
import { icon, svg } from "./icons.js";
import { shownValue, unitLabel } from "./units.js";

const BADGE = 24, MOST_NAMED = 40;
const pathOf = (points) => `M${points.map((point) => point.map((value) => value.toFixed(1)).join(" ")).join("L")}`;
const text = (x, y, words, anchor = "middle") => svg("text", { x, y, "text-anchor": anchor }, words);

// `to` takes a value to its pixel, and `from` takes it back. The values span `least` or more.
function scale(values, first, last, least) {
  const [min, max] = [Math.min, Math.max].map((end) => values.reduce((a, b) => end(a, b)));
  const spare = Math.max(least - (max - min), 0) / 2, low = min - spare, high = max + spare;
  return {
    low, high,
    to: (value) => first + ((value - low) / (high - low)) * (last - first),
    from: (pixel) => low + ((pixel - first) / (last - first)) * (high - low),
  };
}

// Round lengths in the page's unit, each with its value in metres.
function ticks({ low, high }, most) {
  const perMetre = Number(shownValue(1, "m", 10)), rough = ((high - low) * perMetre) / most;
  const step = [1, 2, 5, 10].map((own) => own * 10 ** Math.floor(Math.log10(rough))).find((own) => own >= rough), found = [];
  for (let n = Math.ceil((low * perMetre) / step); n * step <= high * perMetre; n += 1) found.push([Number((n * step).toPrecision(8)).toLocaleString("en"), (n * step) / perMetre]);
  return found;
}

function selectable(key, label, choose, ...shapes) {
  const part = svg("g", { role: "button", tabindex: -1, "aria-label": label, "data-key": key }, svg("title", {}, label), ...shapes);
  part.onclick = choose;
  part.onkeydown = (event) => {
    const parts = [...part.parentNode.querySelectorAll("[role=button]")].sort((a, b) => a.dataset.key.localeCompare(b.dataset.key, "en", { numeric: true }));
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (step) parts[parts.indexOf(part) + step]?.focus();
    else if (["Enter", " "].includes(event.key)) choose(event);
    else return;
    event.preventDefault();
  };
  return part;
}

const badge = (x, y, kind) => [svg("circle", { cx: x, cy: y, r: BADGE / 2 - 1 }), icon(kind, { x: x - 8, y: y - 8 })];
const run = (points) => [svg("path", { class: "reach", d: pathOf(points) }), svg("path", { class: "run", d: pathOf(points) })];
const frame = (width, height, label, parts) => svg("svg", { class: "drawing", viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": label }, ...parts);

// Fittings share one spot, so their badges are pushed apart, in order.
function spread(pixels, first, last) {
  const gap = Math.min(BADGE, (last - first) / pixels.length), placed = [];
  pixels.forEach((pixel, n) => placed.push(Math.max(pixel, n ? placed[n - 1] + gap : first)));
  for (let n = placed.length - 1; n >= 0; n -= 1) placed[n] = Math.min(placed[n], n + 1 < placed.length ? placed[n + 1] - gap : last);
  return placed;
}

// `choose` is given the row's key, and the chainage of a click on a pipe.
export function profile(rows, width, choose) {
  const left = 50, right = width - 14, top = 48, bottom = 158, every = rows.flatMap((row) => row.points);
  const x = scale(every.map(([chainage]) => chainage), left, right, 10), y = scale(every.map(([, level]) => level), bottom - 6, top, 2);
  const at = ([chainage, level]) => [x.to(chainage), y.to(level)], unit = unitLabel("m");
  const axes = [
    ...ticks(y, 4).flatMap(([label, level]) => [svg("path", { class: "rule", d: `M${left} ${y.to(level)}H${right}` }), text(left - 6, y.to(level) + 4, label, "end")]),
    ...ticks(x, width / 90).flatMap(([label, chainage]) => [svg("path", { class: "rule", d: `M${x.to(chainage)} ${top - 8}V${bottom}` }), text(x.to(chainage), bottom + 13, label)]),
    text(right, bottom + 28, `Chainage (${unit})`, "end"), text(0, bottom + 28, `Level (${unit})`, "start"),
  ];
  const numbered = rows.map((row, n) => ({ ...row, key: `component ${n}`, label: `${n + 1} ${row.label}` }));
  const fittings = numbered.filter((row) => row.points.length === 1), across = spread(fittings.map((row) => at(row.points[0])[0]), BADGE / 2, width - BADGE / 2);
  const chainageOf = (event) => (event.type === "click" && event.detail ? x.from(new DOMPoint(event.clientX, event.clientY).matrixTransform(drawing.getScreenCTM().inverse()).x) : undefined);
  const drawing = frame(width, bottom + 32, "The profile of the line", [
    ...axes,
    ...fittings.map((row, n) => svg("path", { class: "leader", d: pathOf([[across[n], BADGE], [at(row.points[0])[0], top - 10], at(row.points[0])]) })),
    ...numbered.filter((row) => row.points.length > 1).map((row) => selectable(row.key, row.label, (event) => choose(row.key, chainageOf(event)), ...run(row.points.map(at)))),
    ...rows.flatMap((row) => row.airValves).map(at).map(([own, level]) => icon("air-valve", { x: own - 6, y: level - 12, width: 12, height: 12 })),
    ...fittings.map((row, n) => selectable(row.key, row.label, () => choose(row.key), ...badge(across[n], BADGE / 2 + 1, row.type))),
  ]);
  return drawing;
}

export function plan({ nodes, lines }, width, choose) {
  const every = [...nodes.map((node) => node.place), ...lines.flatMap((line) => line.path)];
  const rows = scale(every.map(([, up]) => up), 0, 1, 0.6), height = Math.min(Math.max(80 * (rows.high - rows.low) + 60, 110), 300);
  const x = scale(every.map(([across]) => across), 48, width - 48, 1), y = scale(every.map(([, up]) => up), height - 34, 18, 0.6);
  const at = ([across, up]) => [x.to(across), y.to(up)], isNamed = lines.length <= MOST_NAMED;
  const drawnLine = (line) => {
    const path = line.path.map(at), [pump, middle, tail, tip] = [3, 6, 8, 9].map((n) => path[n]);
    const turn = (Math.atan2(tip[1] - tail[1], tip[0] - tail[0]) * 180) / Math.PI;
    const arrow = svg("path", { class: "arrow", d: "M-5 -4.5L5 0L-5 4.5z", transform: `translate(${tip}) rotate(${turn})` });
    return selectable(line.key, `Line: ${line.name}`, () => choose(line.key), ...run(path), arrow, ...(line.hasPump ? badge(...pump, "pump") : []), isNamed && text(middle[0], middle[1] - 9, line.name));
  };
  const drawnNode = (node) => {
    const [across, up] = at(node.place);
    return selectable(node.key, `${node.type === "tank" ? "Tank" : "Junction"}: ${node.name}`, () => choose(node.key), ...badge(across, up, node.type), isNamed && text(across, up + 25, node.name));
  };
  return frame(width, height, "The plan of the network", [...lines.map(drawnLine), ...nodes.map(drawnNode)]);
}
