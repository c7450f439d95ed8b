// Grids of points, typed, pasted or read from a file: a pump's curves, and a route's survey.
import { element, fileButton, iconButton, withFiles } from "./elements.js";
import { linesOf, spreadsheet } from "./grid.js";
import { quantityInput } from "./list-fields.js";
import { post, waitFor } from "./page.js";
import { readingForm } from "./reading.js";
import { typedValue, unitLabel } from "./units.js";

const PUMP_COLUMNS = [
  { label: "Flow", unit: "l/s" },
  { label: "Head", unit: "m", key: "curve" },
  { label: "Efficiency", unit: "%", key: "efficiency" },
  { label: "NPSHr", unit: "m", key: "npsh_required" },
];
const ROUTE_COLUMNS = [{ label: "Chainage", unit: "m" }, { label: "Elevation", unit: "m" }];
const MOST_SHOWN = 100;
const heading = ({ label, unit }) => `${label} (${unitLabel(unit)})`;
const isFilled = (cell) => cell !== "";

export const isCurve = (value) => Array.isArray(value) && value.length > 0 && value.every(Array.isArray);

// `write` is given the rows after each edit. `ask` has the server read a text or a file, and
// `rowsRead` makes rows of its answer.
function pointGrid({ columns, rows, write, ask, rowsRead, advice, fileLabel }) {
  const body = element("tbody"), note = element("span", { class: "note" }, advice), blankRow = () => columns.map(() => "");
  const tell = (className, textContent) => Object.assign(note, { className, textContent });
  const pages = element("select", { "aria-label": "Points shown", onchange: draw }), top = () => Number(pages.value);
  const reading = readingForm(() => readAgain());
  let readAgain;

  function edited(n) {
    if (rows.at(-1).some(isFilled)) {
      rows.push(blankRow());
      if (body.rows.length < MOST_SHOWN) body.append(drawRow(rows.at(-1), rows.length - 1));
      offerPages();
    }
    body.rows[n - top()]?.classList.toggle("blank", !rows[n].some(isFilled));
    write(rows);
  }

  async function read(source, answers = {}) {
    const answer = await ask(source, answers);
    readAgain = () => waitFor(read(source, reading.values()));
    reading.show(answer.form);
    if (answer.error) return tell("problem", `${answer.error} The grid is as it was.`);
    rows = rowsRead(answer);
    tell("note", `${rows.length} points read, in place of any before. ${answer.message}`);
    draw();
    edited();
    // Its row was drawn anew while the server read, so the grid that is now shown lacks the points.
    if (!body.isConnected) dispatchEvent(new Event("outdated-rows"));
  }

  function paste(_, text, row, left) {
    const lines = linesOf(text), cells = lines.map((line) => line.split("\t")), first = top() + row;
    const isEmpty = !rows.flat().some(isFilled), hasHeadings = /^[\s"#;[]*\p{L}/u.test(text);
    if (hasHeadings) return waitFor(read({ text }));
    if (cells.some((line) => left + line.length > columns.length)) return tell("problem", "That is wider than the grid. Copy its headings too.");
    if (!left && cells[0].length > 1 && isEmpty) return waitFor(read({ text: [columns.slice(0, cells[0].length).map(heading).join("\t"), ...lines].join("\n") }));
    const covered = first + cells.length, rest = rows.slice(covered).filter((own) => own.some(isFilled)).length;
    tell("note", `Pasted over those cells. The others are as they were${rest ? `, with ${rest} more below` : ""}.`);
    cells.forEach((line, down) => line.forEach((cell, along) => {
      (rows[first + down] ??= blankRow())[left + along] = typedValue(cell.trim(), columns[left + along].unit);
    }));
    draw();
    edited();
  }

  function remove(n) {
    rows.splice(n, 1);
    draw();
    edited();
    (body.rows[n - top()] ?? body.rows[0]).querySelector("input").focus();
  }

  function drawRow(row, n) {
    const cell = ({ label, unit }, column) => element("td", {}, quantityInput(row[column], unit, (typed) => ((row[column] = typed), edited(n)), { label: `${label} at point ${n + 1}` }));
    const removing = iconButton("close", `Delete point ${n + 1}`, () => remove(n), { "data-removes": true });
    return element("tr", { class: !row.some(isFilled) && "blank" }, ...columns.map(cell), element("td", {}, removing));
  }

  function offerPages() {
    const shown = top(), starts = rows.map((_, n) => n).filter((n) => n % MOST_SHOWN === 0);
    pages.replaceChildren(...starts.map((n) => element("option", { value: n, selected: n === shown }, `Points ${n + 1} to ${Math.min(n + MOST_SHOWN, rows.length)}`)));
    pages.hidden = starts.length < 2;
  }

  function draw() {
    while (rows.length < 3 || rows.at(-1).some(isFilled)) rows.push(blankRow());
    offerPages();
    body.replaceChildren(...rows.slice(top(), top() + MOST_SHOWN).map((row, n) => drawRow(row, top() + n)));
  }

  draw();
  const headings = element("tr", {}, ...columns.map((column) => element("th", { scope: "col" }, heading(column))), element("td"));
  const grid = element("div", { class: "grid-frame" }, element("table", { class: "grid" }, element("thead", {}, headings), body));
  spreadsheet(grid, paste);
  return element("div", {}, grid, element("div", { class: "row" }, fileButton(fileLabel, (file) => waitFor(read({ file }))), pages, note), reading.holder);
}

// A row for each flow. A displacement pump may give one flow at several heads.
function pumpRows(table) {
  const rows = [];
  PUMP_COLUMNS.forEach(({ key }, column) => {
    for (const [flow = "", value = ""] of isCurve(table[key]) ? table[key] : []) {
      if (!rows.some((row) => row[0] === flow && !isFilled(row[column]))) rows.push([flow, "", "", ""]);
      rows.find((row) => row[0] === flow && !isFilled(row[column]))[column] = value;
    }
  });
  return rows;
}

// A flow with nothing beside it goes to the head's curve, for the server to refuse.
function writeCurves(rows, table) {
  PUMP_COLUMNS.forEach(({ key }, column) => {
    if (!key) return;
    const belongs = (row) => isFilled(row[column]) || (key === "curve" && isFilled(row[0]) && !row.slice(1).some(isFilled));
    const points = rows.filter(belongs).map((row) => [row[0], row[column]]);
    if (points.length) table[key] = points;
    else if (isCurve(table[key])) delete table[key];
  });
}

export function curveGrid(field, value, set, table, changed) {
  return pointGrid({
    columns: PUMP_COLUMNS,
    rows: pumpRows(table),
    write: (rows) => (writeCurves(rows, table), changed()),
    ask: ({ text, file }, reading) => post("/stock/curve", withFiles({ text, reading, rated_speed: String(table.rated_speed ?? "") }, [["file", file]])),
    // An old curve's efficiency and NPSH points do not belong to a new one.
    rowsRead: (answer) => pumpRows(answer.points),
    advice: "Type or paste the maker's points. A paste with headings may have its own units. A head may be a pressure, as in 6 bar.",
    fileLabel: "Read a curve's file",
  });
}

// A survey's bare lengths are metres, so on a page in feet its headings must say otherwise.
function inPageUnits(text) {
  const [first = "", ...rest] = linesOf(text.trim()), separator = ["\t", ";", ",", " "].find((mark) => first.includes(mark));
  if (unitLabel("m") === "m" || !separator || /[([]|\b(k?m|ft|feet|met[er]+s?)\b/i.test(text)) return text;
  return [first.split(separator).map((name) => `${name.trim()}(ft)`).join(separator), ...rest].join("\n");
}

export function routePoints(field, value, set, table) {
  // A job file may hold a survey as text, which the server reads as it reads a file.
  if (value != null && !isCurve(value)) return element("textarea", { rows: 5, "aria-label": "Chainages and elevations", oninput: ({ target }) => set(target.value) }, String(value));
  const ask = ({ text, file = new File([inPageUnits(text)], "The pasted route") }, reading) => post("/job/route", withFiles({ decimal: table.decimal ?? "", reading }, [["file", file]]));
  return pointGrid({
    columns: ROUTE_COLUMNS,
    rows: (value ?? []).map(([chainage = "", elevation = ""]) => [chainage, elevation]),
    write: (rows) => set(rows.flat().some(isFilled) ? rows.filter((row) => row.some(isFilled)).map((row) => [...row]) : ""),
    ask,
    rowsRead: (answer) => answer.points,
    advice: "Type or paste the survey. A paste with headings may have its own units.",
    fileLabel: "Read a survey's file",
  });
}
