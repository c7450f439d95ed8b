// A job's components, fluids or pumps: rows to add, edit, copy, delete and reorder.
import { byId, element } from "./elements.js";
import { fieldsFor, newTable, variantOf } from "./fields.js";

const NAMES = { stock: "From stock", category: "By category", curve: "By its curve", "herschel-bulkley": "Herschel-Bulkley" };
const title = (variant) => (Object.hasOwn(NAMES, variant) ? NAMES[variant] : variant.replace(/^./, (letter) => letter.toUpperCase()));
const opened = new WeakSet();

// `list` gives the current tables. Returns the function that draws them.
export function editableRows(kind, variants, list, changed) {
  const body = byId(`${kind}s`);

  function apply(change, focusRow, selector = ".handle") {
    change(list());
    draw();
    changed();
    const focused = body.rows[Math.min(focusRow, body.rows.length - 1)];
    (focused?.querySelector(selector) ?? byId(`add-${kind}`).querySelector("button")).focus();
  }

  function move(from, to) {
    if (to >= 0 && to < list().length && to !== from) apply((tables) => tables.splice(to, 0, ...tables.splice(from, 1)), to);
  }

  function drag(event, from) {
    const handle = event.currentTarget, rows = [...body.rows];
    let to = from;
    handle.setPointerCapture(event.pointerId);
    rows[from].className = "dragged";
    handle.onpointermove = ({ clientY }) => {
      const under = rows.findIndex((row) => clientY < row.getBoundingClientRect().bottom);
      to = under < 0 ? rows.length - 1 : under;
      rows.forEach((row, n) => (row.className = n === from ? "dragged" : n !== to ? "" : to < from ? "target-above" : "target-below"));
    };
    handle.onpointerup = handle.onpointercancel = ({ type }) => {
      handle.onpointermove = handle.onpointerup = null;
      rows.forEach((row) => (row.className = ""));
      if (type === "pointerup") move(from, to);
    };
  }

  function row(table, n) {
    const variant = variantOf(kind, table), name = `${kind} ${n + 1}`;
    const button = (text, label, onclick, more = {}) => element("button", { type: "button", class: "icon", title: label, "aria-label": label, onclick, ...more }, text);
    const handle = button(`⠿ ${n + 1}`, `Move ${name}: drag, or press the up or down arrow`, null, {
      class: "icon handle",
      onpointerdown: (event) => drag(event, n),
      onkeydown: (event) => {
        const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
        if (step) event.preventDefault(), move(n, n + step);
      },
    });
    const unfold = () => {
      opened[opened.has(table) ? "delete" : "add"](table);
      apply(() => {}, n, "[aria-expanded]");
    };
    const always = kind === "component" && n === 0 ? ["diameter", "entrance"] : [];
    return element("tr", { "data-variant": variant },
      element("th", { scope: "row" }, handle, title(variant)),
      element("td", {}, fieldsFor(kind, Object.hasOwn(variants, variant) ? variants[variant] : [], table, changed, { open: opened.has(table), always })),
      element("td", { class: "actions" },
        button("⋯", `More settings of ${name}`, unfold, { "aria-expanded": String(opened.has(table)) }),
        button("Copy", `Copy ${name}`, () => apply((tables) => tables.splice(n + 1, 0, structuredClone(table)), n + 1)),
        button("✕", `Delete ${name}`, () => apply((tables) => tables.splice(n, 1), n)),
      ),
    );
  }

  function add(variant) {
    const tables = list(), endsInTank = kind === "component" && tables.length > 1 && variantOf(kind, tables.at(-1)) === "tank";
    const place = tables.length - (endsInTank && variant !== "tank" ? 1 : 0);
    apply(() => tables.splice(place, 0, newTable(kind, variant, variants[variant])), place, "input, select");
  }

  const draw = () => body.replaceChildren(...list().map(row));
  byId(`add-${kind}`).append("Add:", ...Object.keys(variants)
    .filter((variant) => variant !== "stock" || variants.stock[0].choices.length)
    .map((variant) => element("button", { type: "button", "aria-label": `Add ${kind}: ${title(variant)}`, onclick: () => add(variant) }, title(variant))));
  return draw;
}
