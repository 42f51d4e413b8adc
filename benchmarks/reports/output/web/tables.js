// Sorting and filtering for the tables, which are whole without this script.

const FEWEST_ROWS_TO_FILTER = 4;
const MORE_ROWS = 10;  // each click on "Show more" multiplies the rows by this
const words = new Intl.Collator("en", {numeric: true});

// Return the number that a cell begins with, as in "12 ± 3", "1=" or "† 250". Otherwise return NaN.
function leadingNumber(text) {
  const found = /^[†≥≤×\s]*([-−]?\d+\.?\d*(?:e[-+]?\d+)?)(?![\w.])/.exec(text);
  return found ? Number(found[1].replace("−", "-")) : NaN;
}

// In either direction, the cells without a number come last: a failure is no small cost and no large one.
function compareCells(a, b, sign) {
  const isText = [a, b].map(cell => Number.isNaN(cell.number));
  if (isText[0] !== isText[1]) return isText[0] ? 1 : -1;
  return sign * (isText[0] ? words.compare(a.text, b.text) : a.number - b.number);
}

// A blank at the left of a row repeats the cell above. That must show once the rows have moved.
function fillBlanks(rows) {
  const above = [];
  for (const row of rows) {
    let isLeading = true;
    for (const cell of row.querySelectorAll(".text, .long")) {
      isLeading &&= cell.textContent === "";
      if (isLeading) cell.append(element("span", {className: "ditto"}, above[cell.cellIndex] ?? ""));
      else above[cell.cellIndex] = cell.textContent;
    }
  }
}

function enliven(table) {
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const headings = [...table.tHead.lastElementChild.cells];
  const filter = element("input", {type: "search", oninput: show});
  const count = element("span", {role: "status"});
  const more = button("Show more", () => { limit *= MORE_ROWS; show(); });
  let limit = Number(table.dataset.firstRows);
  let ordered = rows;

  function show() {
    const wanted = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const textOf = row => [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase();
    const kept = wanted.length ? ordered.filter(row => wanted.every(word => textOf(row).includes(word))) : ordered;
    const shown = kept.filter((row, place) => place < limit || row.classList.contains("own"));
    body.replaceChildren(...shown);
    table.classList.toggle("rearranged", ordered !== rows || wanted.length > 0);
    for (const row of shown.slice(limit)) row.classList.toggle("rearranged", shown.length < kept.length);
    count.textContent = shown.length < rows.length ? `${shown.length} of ${rows.length} rows` : "";
    more.hidden = shown.length === kept.length;
  }

  // The first click sorts upwards, the second downwards, and the third restores the order.
  function sortBy(heading, column) {
    const direction = heading.ariaSort === "ascending" ? "descending" : heading.ariaSort ? null : "ascending";
    for (const other of headings) other.ariaSort = other === heading ? direction : null;
    const cells = rows.map(row => {
      const text = row.cells[column].textContent;
      return {row, text, number: leadingNumber(text)};
    });
    const sign = direction === "ascending" ? 1 : -1;
    ordered = direction ? cells.sort((a, b) => compareCells(a, b, sign)).map(cell => cell.row) : rows;
    show();
  }

  fillBlanks(rows);
  headings.forEach((heading, column) => {
    heading.replaceChildren(button(heading.textContent, () => sortBy(heading, column), {title: "Sort by this column"}));
  });
  if (rows.length >= FEWEST_ROWS_TO_FILTER) {
    table.parentElement.before(element("div", {className: "controls"}, element("label", {}, "Filter", filter), count, more));
  }
  show();
}

for (const table of document.querySelectorAll("table")) if (table.tBodies[0].rows.length > 1) enliven(table);
