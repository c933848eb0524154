"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const [filters, search, device, shown, matrix] =
  ["filters", "search", "device", "shown", "matrix"].map((id) => document.getElementById(id));

const clauses = all("tr.clause").map((row) => {
  const detail = row.nextElementSibling;
  const text = `${row.cells[0].textContent} ${detail.textContent}`.toLowerCase();
  const button = document.createElement("button");
  button.setAttribute("aria-label", "Show the checks");
  const unfold = (open) => {
    detail.classList.toggle("open", open);
    button.setAttribute("aria-expanded", open);
  };
  unfold(false);
  row.cells[0].prepend(button);
  row.addEventListener("click", (event) => {
    if (!event.target.closest("a")) unfold(!detail.classList.contains("open"));
  });
  return { row, detail, text };
});

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  const statuses = all("input:checked", filters).map((box) => box.value);
  const column = Number(device.value);
  const fits = ({ dataset: { s } }) =>
    s && (!statuses.length || s.split(" ").some((status) => statuses.includes(status)));
  for (const { row, detail, text } of clauses) {
    const cells = column ? [row.cells[column]] : [...row.cells];
    row.hidden = detail.hidden = !(cells.some(fits) && words.every((word) => text.includes(word)));
  }
  for (const page of matrix.tBodies) page.hidden = !page.querySelector("tr.clause:not([hidden])");
  const left = clauses.filter(({ row }) => !row.hidden).length;
  shown.value = `${left} of ${clauses.length} clauses`;
}

function chooseDevice() {
  const column = Number(device.value);
  for (const row of [matrix.tHead.rows[0], ...clauses.map(({ row }) => row)]) {
    [...row.cells].forEach((cell, n) => (cell.hidden = column > 0 && n > 0 && n !== column));
  }
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  for (let node = target; node; node = node.parentElement) {
    if (node.tagName === "DETAILS") node.open = true;
  }
  target?.scrollIntoView();
}

let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = all("details:is(.first, .more):not([open]), .fail details:not([open])");
  openedForPrint.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => openedForPrint.forEach((details) => (details.open = false)));
matrix.addEventListener("click", ({ target }) => target.matches("a.mark") && reveal(target.hash));
filters.addEventListener("input", filter);
filters.addEventListener("submit", (event) => event.preventDefault());
device.addEventListener("input", chooseDevice);
filters.hidden = false;
matrix.classList.add("folded");
chooseDevice();
filter();
reveal(location.hash);
