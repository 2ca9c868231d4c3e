"use strict";

// A table keeps all its rows as data, and lays out one page of them. Cells are only ever set as text.
function enliven(box) {
  const rows = JSON.parse(box.querySelector("script").textContent);
  const pageRows = Number(box.dataset.pageRows);
  const headers = [...box.querySelectorAll("th")];
  const filter = box.querySelector("input");
  const status = box.querySelector("[role=status]");
  const turners = box.querySelectorAll("[data-pages]");
  let ordered = rows;
  let shown = rows;
  let page = 0;
  let searchable;

  function rowElement(cells) {
    const row = document.createElement("tr");
    cells.forEach((text, i) => Object.assign(row.insertCell(), { textContent: text, className: headers[i].className }));
    return row;
  }

  function turnTo(wanted) {
    const last = Math.max(0, Math.ceil(shown.length / pageRows) - 1);
    page = Math.min(Math.max(wanted, 0), last);
    const first = page * pageRows;
    const visible = shown.slice(first, first + pageRows);
    box.querySelector("tbody").replaceChildren(...visible.map(rowElement));
    for (const button of turners) {
      button.disabled = page === (button.dataset.pages > 0 ? last : 0);
    }
    if (status) {
      const range = visible.length ? `${count(first + 1)}–${count(first + visible.length)} of ${count(shown.length)}` : "None";
      status.textContent = shown.length < rows.length ? `${range}, out of ${count(rows.length)}` : range;
    }
  }

  function applyFilter() {
    const words = filter?.value.toLowerCase().match(/\S+/g);
    if (words) {
      searchable ??= new Map(rows.map((row) => [row, row.join("\n").toLowerCase()]));
    }
    shown = words ? ordered.filter((row) => words.every((word) => searchable.get(row).includes(word))) : ordered;
    turnTo(0);
  }

  // A column goes from rising to falling, and then back to the book's order.
  function sortBy(header, column) {
    const direction = { ascending: "descending", descending: null, null: "ascending" }[header.getAttribute("aria-sort")];
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    ordered = rows;
    if (direction) {
      header.setAttribute("aria-sort", direction);
      ordered = sorted(rows, column, header.className === "number" ? numberKey : textKey, direction === "ascending" ? 1 : -1);
    }
    applyFilter();
  }

  headers.forEach((header, column) => header.addEventListener("click", () => sortBy(header, column)));
  turners.forEach((button) => button.addEventListener("click", () => turnTo(page + Number(button.dataset.pages))));
  filter?.addEventListener("input", applyFilter);
  box.querySelectorAll("[hidden]").forEach((tool) => tool.removeAttribute("hidden"));
  turnTo(0);
}

function count(n) {
  return n.toLocaleString("en");
}

function numberKey(text) {
  const value = parseFloat(text);
  return Number.isNaN(value) ? null : value;
}

// Padding the digits puts t9 before t10, many times sooner than a collator does.
function textKey(text) {
  return text ? text.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, "0")) : null;
}

// Rows with no key come last either way.
function sorted(rows, column, keyOf, sign) {
  const keyed = rows.map((row) => ({ row, key: keyOf(row[column]) }));
  const known = keyed.filter(({ key }) => key !== null).sort((a, b) => sign * ((a.key > b.key) - (a.key < b.key)));
  return known.concat(keyed.filter(({ key }) => key === null)).map(({ row }) => row);
}

document.querySelectorAll(".table").forEach(enliven);
