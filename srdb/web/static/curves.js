// Tables of points, typed, pasted or read from a file: a pump's curves, and a route's survey.
import { element, fileButton, iconButton, withFiles } from "./elements.js";
import { quantityInput } from "./list-fields.js";
import { post, waitFor } from "./page.js";
import { readingForm } from "./reading.js";
import { shownValue, typedValue, unitLabel } from "./units.js";

const COLUMNS = [
  { label: "Flow", unit: "l/s" },
  { label: "Head", unit: "m", key: "curve" },
  { label: "Efficiency", unit: "%", key: "efficiency" },
  { label: "NPSHr", unit: "m", key: "npsh_required" },
];
const ADVICE = "Type or paste the maker's points. A paste with headings may have its own units. A head may be a pressure, as in 6 bar.";
const heading = ({ label, unit }) => `${label} (${unitLabel(unit)})`;
const blankRow = () => COLUMNS.map(() => "");
const isFilled = (cell) => cell !== "";

export const isCurve = (value) => Array.isArray(value) && value.length > 0 && value.every(Array.isArray);

// A row for each flow. A displacement pump may give one flow at several heads.
function rowsOf(table) {
  const rows = [];
  COLUMNS.forEach(({ key }, column) => {
    for (const [flow = "", value = ""] of isCurve(table[key]) ? table[key] : []) {
      if (!rows.some((row) => row[0] === flow && !isFilled(row[column]))) rows.push(Object.assign(blankRow(), [flow]));
      rows.find((row) => row[0] === flow && !isFilled(row[column]))[column] = value;
    }
  });
  return rows;
}

// A flow with nothing beside it goes to the head's curve, for the server to refuse.
function write(rows, table) {
  COLUMNS.forEach(({ key }, column) => {
    if (!key) return;
    const belongs = (row) => isFilled(row[column]) || (key === "curve" && isFilled(row[0]) && !row.slice(1).some(isFilled));
    const points = rows.filter(belongs).map((row) => [row[0], row[column]]);
    if (points.length) table[key] = points;
    else if (isCurve(table[key])) delete table[key];
  });
}

export function curveGrid(field, value, set, table, changed) {
  const body = element("tbody"), note = element("span", { class: "note" }, ADVICE);
  let rows = rowsOf(table), readAgain;
  const reading = readingForm(() => readAgain());

  function edited() {
    write(rows, table);
    if (rows.at(-1).some(isFilled)) {
      rows.push(blankRow());
      body.append(drawRow(rows.at(-1), rows.length - 1));
    }
    changed();
  }

  async function read(values, file, answers = {}) {
    const answer = await post("/stock/curve", withFiles({ ...values, reading: answers, rated_speed: String(table.rated_speed ?? "") }, [["file", file]]));
    readAgain = () => waitFor(read(values, file, reading.values()));
    reading.show(answer.form);
    note.className = answer.error ? "problem" : "note";
    note.textContent = answer.error ? `${answer.error} The grid is as it was.` : `${answer.points.curve.length} points read, as the whole curve. ${answer.message}`;
    if (answer.error) return;
    // An old curve's efficiency and NPSH points do not belong to a new one.
    rows = rowsOf(answer.points);
    draw();
    edited();
  }

  function paste(event, top, left) {
    const text = event.clipboardData.getData("text"), lines = text.replace(/[\r\n]+$/, "").split(/\r?\n/);
    if (lines.length === 1 && !text.includes("\t")) return;
    event.preventDefault();
    const cells = lines.map((line) => line.split("\t"));
    if (/^[\s"#;[]*\p{L}/u.test(text)) return waitFor(read({ text }));
    if (cells.some((line) => left + line.length > COLUMNS.length)) {
      return Object.assign(note, { className: "problem", textContent: "That is wider than the grid. Copy its headings too." });
    }
    if (!left && cells[0].length > 1 && !rows.flat().some(isFilled)) {
      return waitFor(read({ text: [COLUMNS.slice(0, cells[0].length).map(heading).join("\t"), ...lines].join("\n") }));
    }
    Object.assign(note, { className: "note", textContent: "Pasted over those cells. The others are as they were." });
    cells.forEach((line, down) => line.forEach((cell, along) => {
      (rows[top + down] ??= blankRow())[left + along] = typedValue(cell.trim(), COLUMNS[left + along].unit);
    }));
    draw();
    edited();
  }

  function drawRow(row, n) {
    const cell = ({ label, unit }, column) => {
      const input = quantityInput(row[column], unit, (typed) => ((row[column] = typed), edited()), { label: `${label} at point ${n + 1}` });
      input.onpaste = (event) => paste(event, n, column);
      return element("td", {}, input);
    };
    const remove = iconButton("✕", `Delete point ${n + 1}`, () => (rows.splice(n, 1), draw(), edited()));
    return element("tr", {}, ...COLUMNS.map(cell), element("td", {}, remove));
  }

  function draw() {
    while (rows.length < 3 || rows.at(-1).some(isFilled)) rows.push(blankRow());
    body.replaceChildren(...rows.map(drawRow));
  }

  draw();
  const headings = element("tr", {}, ...COLUMNS.map((column) => element("th", { scope: "col" }, heading(column))), element("td"));
  const file = fileButton("Read a curve's file", (chosen) => waitFor(read({}, chosen)));
  return element("div", {}, element("table", { class: "grid" }, element("thead", {}, headings), body), element("div", { class: "row" }, file, note), reading.holder);
}

function routeText(points) {
  if (!isCurve(points)) return String(points ?? "");
  const hasUnits = points.flat().some((value) => typeof value === "string"), unit = hasUnits ? "" : "m";
  const label = hasUnits ? "m" : unitLabel("m");
  return [`Chainage (${label}); Elevation (${label})`, ...points.map((point) => point.map((value) => shownValue(value, unit, 10)).join("; "))].join("\n");
}

// A job file's bare lengths are metres, so on a page in feet the text must say so.
function inPageUnits(text) {
  const [first = "", ...rest] = text.trim().split("\n"), separator = ["\t", ";", ",", " "].find((mark) => first.includes(mark));
  if (unitLabel("m") === "m" || !separator || /[([]|\b(k?m|ft|feet|met[er]+s?)\b/i.test(text)) return text;
  if (!/\p{L}/u.test(first)) return [["Chainage", "Elevation"].map((name) => `${name}(ft)`).join(separator), first, ...rest].join("\n");
  return [first.split(separator).map((name) => `${name.trim()}(ft)`).join(separator), ...rest].join("\n");
}

// The server reads the text as it reads a survey's file.
export function routePoints(field, value, set, table) {
  const placeholder = "Paste the chainage and elevation columns, with their headings and units";
  const area = element("textarea", { rows: 5, placeholder, "aria-label": "Chainages and elevations", oninput: () => set(inPageUnits(area.value)) }, routeText(value));
  area.onchange = () => (area.value = inPageUnits(area.value));
  const note = element("span", { class: "note" });
  let readAgain;
  const reading = readingForm(() => readAgain());
  async function read(file, answers = {}) {
    const answer = await post("/job/route", withFiles({ decimal: table.decimal ?? "", reading: answers }, [["file", file]]));
    readAgain = () => waitFor(read(file, reading.values()));
    reading.show(answer.form);
    note.className = answer.error ? "problem" : "note";
    note.textContent = answer.error ?? `${answer.points.length} points read. ${answer.message}`;
    if (answer.error) return;
    area.value = routeText(answer.points);
    set(answer.points);
  }
  return element("div", {}, area, element("div", { class: "row" }, fileButton("Read a survey's file", (file) => waitFor(read(file))), note), reading.holder);
}
