// Makes a table of inputs behave as a spreadsheet does: Enter and the arrows move, Ctrl+D fills down, and a block can be pasted.
const CELL = "tbody input:not([type])";
const cellAt = (table, row, column) => table.tBodies[0].rows[row]?.querySelectorAll("input:not([type])")[column];
const placeOf = (input) => [input.closest("tr").sectionRowIndex, [...input.closest("tr").querySelectorAll("input:not([type])")].indexOf(input)];

function put(input, text) {
  input.value = text;
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

// A cell that is reached is selected whole, so the side arrows leave it at once. Otherwise they move the cursor.
function stepOf({ key, shiftKey, target: { selectionStart, selectionEnd, value } }) {
  if (key === "Enter") return [shiftKey ? -1 : 1, 0];
  if (shiftKey) return null;
  if (key === "ArrowLeft") return selectionStart === 0 && [0, -1];
  if (key === "ArrowRight") return selectionEnd === value.length && [0, 1];
  return { ArrowUp: [-1, 0], ArrowDown: [1, 0] }[key];
}

// Into the empty cells below, as far as the next that holds something or the table's end.
function fillDown(table, input) {
  const [top, column] = placeOf(input), last = table.tBodies[0].rows.length - 1;
  for (let row = top + 1; row <= last && !cellAt(table, row, column).value; row += 1) {
    if (!cellAt(table, row, column).closest("tr").matches(".blank")) put(cellAt(table, row, column), input.value);
  }
}

export const linesOf = (text) => text.replace(/[\r\n]+$/, "").split(/\r?\n/);
export const isBlock = (text) => linesOf(text).length > 1 || text.includes("\t");

// For a table whose rows are fixed. Returns false, and changes nothing, if the block does not fit.
export function pasteOver(input, text) {
  const table = input.closest("table"), [top, left] = placeOf(input);
  const cells = linesOf(text).flatMap((line, down) => line.split("\t").map((cell, along) => [cellAt(table, top + down, left + along), cell.trim()]));
  if (cells.some(([cell]) => !cell)) return false;
  cells.forEach(([cell, value]) => put(cell, value));
  return true;
}

// For every table.grid within `holder`. `paste` is given the cell, the text, and the cell's row and column.
export function spreadsheet(holder, paste) {
  const isCell = ({ target }) => target.matches(`.grid ${CELL}`);
  holder.addEventListener("keydown", (event) => {
    if (!isCell(event) || event.altKey) return;
    const { target, key } = event, table = target.closest("table"), [row, column] = placeOf(target);
    if (event.ctrlKey || event.metaKey) {
      if (key.toLowerCase() === "d") fillDown(table, target);
      else if (key === "Delete") target.closest("tr").querySelector("[data-removes]").click();
      else return;
    } else {
      const step = stepOf(event), next = step && cellAt(table, row + step[0], column + step[1]);
      if (!step) return;
      next?.focus();
      next?.select();
    }
    event.preventDefault();
  });
  holder.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text");
    if (!isCell(event) || !isBlock(text)) return;
    event.preventDefault();
    paste(event.target, text, ...placeOf(event.target));
  });
}
