// One of a job's lists, such as its components or fluids: rows to add, edit, copy, delete and reorder.
import { holdsOnlyWater } from "./drafts.js";
import { element, iconButton } from "./elements.js";
import { fieldsFor, newTable, variantOf } from "./fields.js";
import { icon } from "./icons.js";
import { boxes } from "./problems.js";
import { shownValue, unitLabel } from "./units.js";

const NAMES = { stock: "From stock", category: "By category", curve: "By its curve", "herschel-bulkley": "Herschel-Bulkley", "air-valve": "Air valve" };
export const title = (variant) => (Object.hasOwn(NAMES, variant) ? NAMES[variant] : variant.replace(/^./, (letter) => letter.toUpperCase()));
const opened = new WeakSet();
let selection = null;

export const selected = () => selection;

export function select(table) {
  selection = table;
  document.querySelector(".parts .selected")?.classList.remove("selected");
  if (table) boxes.get(table)?.closest("tr")?.classList.add("selected");
  dispatchEvent(new Event("selected"));
}

const LONGEST_SUCTION = 30; // m
const isMain = (table) => table.type === "route" || table.rise_from_nodes || parseFloat(table.length) > LONGEST_SUCTION;

// After the selected row, or else at the end, before any tank there. A pump goes no later than the start of the main.
function placeFor(variant, components) {
  const types = components.map((table) => variantOf("component", table)), end = types.length - (types.length > 1 && types.at(-1) === "tank" ? 1 : 0);
  if (variant === "tank") return types.length && types[0] !== "tank" ? 0 : types.length;
  const place = components.includes(selection) ? Math.min(components.indexOf(selection) + 1, end) : end;
  return variant === "pump" && components.some(isMain) ? Math.min(place, components.findIndex(isMain)) : place;
}

// `prepare` completes a new or copied table. `below` gives what stands under a row's fields.
// `where` tells one line's rows from another's, for those who hear the page. `place` puts an air valve or a vessel where it usually stands.
export function editableRows(kind, variants, tables, changed, { prepare, below, place, where = "" } = {}) {
  const body = element("tbody"), adding = element("div", { class: "row adding" });
  const isTitled = Object.keys(variants).length > 1;

  function apply(change, focusRow, selector = ".handle") {
    change();
    draw();
    const focused = body.rows[Math.min(focusRow, body.rows.length - 1)];
    (focused?.querySelector(selector) ?? adding.querySelector("button")).focus();
    changed();
  }

  function move(from, to) {
    if (to >= 0 && to < tables.length && to !== from) apply(() => tables.splice(to, 0, ...tables.splice(from, 1)), to);
  }

  function drag(event, from) {
    const handle = event.currentTarget, rows = [...body.rows];
    let to = from;
    handle.setPointerCapture(event.pointerId);
    rows[from].classList.add("dragged");
    handle.onpointermove = ({ clientY }) => {
      const under = rows.findIndex((row) => clientY < row.getBoundingClientRect().bottom);
      to = under < 0 ? rows.length - 1 : under;
      rows.forEach((row) => row.classList.remove("target-above", "target-below"));
      if (to !== from) rows[to].classList.add(to < from ? "target-above" : "target-below");
    };
    handle.onpointerup = handle.onpointercancel = ({ type }) => {
      handle.onpointermove = handle.onpointerup = null;
      rows.forEach((row) => row.classList.remove("dragged", "target-above", "target-below"));
      if (type === "pointerup") move(from, to);
    };
  }

  function insert(table, position, selector) {
    prepare?.(table);
    if (tables.includes(selection)) select(table); // so that the next goes after this one
    apply(() => tables.splice(position, 0, table), position, selector);
  }

  function row(table, n) {
    const variant = variantOf(kind, table), name = `${kind} ${n + 1}${where}`, isPart = kind === "component";
    const handle = iconButton("grip", `Move ${name}: drag, or press the up or down arrow`, () => select(table === selection ? null : table), {
      class: "icon handle",
      onpointerdown: (event) => drag(event, n),
      onkeydown: (event) => {
        const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
        if (step) event.preventDefault(), move(n, n + step);
      },
    });
    handle.append(`${n + 1}`);
    const unfold = () => apply(() => opened[opened.has(table) ? "delete" : "add"](table), n, "[aria-expanded]");
    const fields = fieldsFor(kind, Object.hasOwn(variants, variant) ? variants[variant] : [], table, changed, { open: opened.has(table) });
    const actions = element("span", { class: "actions" },
      iconButton("more", `More settings of ${name}`, unfold, { "aria-expanded": String(opened.has(table)) }),
      iconButton("copy", `Copy ${name}`, () => insert(structuredClone(table), n + 1)),
      iconButton("close", `Delete ${name}`, () => apply(() => tables.splice(n, 1), n)),
    );
    return element("tr", { "data-variant": variant, class: table === selection && "selected" },
      isPart && element("td", { class: "schematic", "aria-hidden": "true" }, element("i"), element("b", {}, variant !== "pipe" && icon(variant))),
      element("th", { scope: "row" }, handle, isTitled && title(variant), isPart && element("small", { class: "bore" })),
      element("td", {}, element("div", { class: "part" }, fields, actions), below?.(table, n)),
    );
  }

  function add(variant) {
    const hasRun = tables.some((table) => table.length || table.points);
    if (place && hasRun && ["air-valve", "vessel"].includes(variant) && !tables.includes(selection)) return place(variant);
    if (kind === "fluid" && holdsOnlyWater({ fluids: tables })) tables.pop();
    insert(newTable(kind, variant, variants[variant]), kind === "component" ? placeFor(variant, tables) : tables.length, "input, select");
  }

  function addButton(variant) {
    if (!isTitled) return element("button", { type: "button", onclick: () => add(variant) }, `Add a ${kind}`);
    return element("button", { type: "button", "aria-label": `Add ${kind}${where}: ${title(variant)}`, onclick: () => add(variant) }, title(variant));
  }

  const draw = () => body.replaceChildren(...tables.map(row));
  const offered = Object.keys(variants).filter((variant) => variant !== "stock" || variants.stock[0].choices.length);
  adding.append(isTitled ? "Add:" : "", ...offered.map(addButton));
  draw();
  return element("div", {}, element("table", { class: "parts" }, body), adding);
}

// `bores` are each row's inlet and outlet in m, as far as the server could follow them.
export function showBores(components, bores = []) {
  const widest = Math.max(...bores.flat());
  components.forEach((table, n) => {
    const row = boxes.get(table)?.closest("tr"), ends = bores[n] ?? [];
    if (!row) return;
    const texts = new Set(ends.map((bore) => shownValue(Number((bore * 1000).toPrecision(4)), "mm", 3)));
    row.querySelector(".bore").textContent = ends.length ? `${[...texts].join(" → ")} ${unitLabel("mm")}` : "";
    ["--inlet", "--outlet"].forEach((name, end) => row.cells[0].style.setProperty(name, ends.length ? ends[end] / widest : 0.1));
  });
}
