"use strict";

// A table keeps all its rows as data, and lays out one page of them. Cells are only ever set as text.
// The data is not read until a tool is used, so a big book costs nothing more to open.
function enliven(box) {
  const total = Number(box.dataset.rows);
  const pageRows = Number(box.dataset.pageRows);
  const headers = [...box.querySelectorAll("th")];
  const filter = box.querySelector("input");
  const status = box.querySelector("[role=status]");
  const turners = box.querySelectorAll("[data-pages]");
  let columns, reading, searchable;
  let rows, ordered, shown; // as places in the columns
  let page = 0;

  function rowElement(place) {
    const row = document.createElement("tr");
    columns.forEach((cells, i) => Object.assign(row.insertCell(), { textContent: cells[place], className: headers[i].className }));
    return row;
  }

  const lastPage = (found) => Math.max(0, Math.ceil(found / pageRows) - 1);

  function showPlace(found) {
    for (const button of turners) {
      button.disabled = page === (button.dataset.pages > 0 ? lastPage(found) : 0);
    }
    if (status) {
      const first = page * pageRows;
      const range = found ? `${count(first + 1)}–${count(Math.min(first + pageRows, found))} of ${count(found)}` : "None";
      status.textContent = found < total ? `${range}, out of ${count(total)}` : range;
    }
  }

  function turnTo(wanted) {
    page = Math.min(Math.max(wanted, 0), lastPage(shown.length));
    box.querySelector("tbody").replaceChildren(...shown.slice(page * pageRows, (page + 1) * pageRows).map(rowElement));
    showPlace(shown.length);
  }

  function applyFilter() {
    const words = filter?.value.toLowerCase().match(/\S+/g);
    if (words) {
      searchable ??= rows.map((place) => columns.map((cells) => cells[place]).join("\n").toLowerCase());
    }
    shown = words ? ordered.filter((place) => words.every((word) => searchable[place].includes(word))) : ordered;
    turnTo(0);
  }

  // A column goes from rising to falling, and then back to the book's order.
  function sortBy(header, column) {
    const direction = { ascending: "descending", descending: null, null: "ascending" }[header.getAttribute("aria-sort")];
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    ordered = rows;
    if (direction) {
      header.setAttribute("aria-sort", direction);
      ordered = sorted(rows, columns[column].map(header.className === "number" ? numberKey : textKey), direction === "ascending" ? 1 : -1);
    }
    applyFilter();
  }

  async function read() {
    box.setAttribute("aria-busy", true);
    try {
      columns = await columnsOf(box, headers.length);
      rows = ordered = shown = Array.from({ length: total }, (_, place) => place);
    } catch (problem) {
      status.textContent = `This browser cannot unpack the other rows: ${problem}`;
    }
    box.removeAttribute("aria-busy");
  }

  const withData = (act) => () => (columns ? act() : (reading ??= read()).then(() => columns && act()));
  headers.forEach((header, column) => header.addEventListener("click", withData(() => sortBy(header, column))));
  turners.forEach((button) => button.addEventListener("click", withData(() => turnTo(page + Number(button.dataset.pages)))));
  filter?.addEventListener("input", withData(applyFilter));
  box.querySelectorAll("[hidden]").forEach((tool) => tool.removeAttribute("hidden"));
  showPlace(total);
}

async function columnsOf(box, width) {
  const packed = box.querySelector("template");
  if (!packed) {
    const rows = JSON.parse(box.querySelector("script").textContent);
    return Array.from({ length: width }, (_, i) => rows.map((row) => row[i]));
  }
  const coded = atob(packed.content.textContent);
  const bytes = new Uint8Array(coded.length);
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = coded.charCodeAt(i);
  }
  const text = await new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).text();
  return text.split("\n", width).map((line) => line.split("\t"));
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
function sorted(rows, keys, sign) {
  const known = rows.filter((row) => keys[row] !== null).sort((a, b) => sign * ((keys[a] > keys[b]) - (keys[a] < keys[b])));
  return known.concat(rows.filter((row) => keys[row] === null));
}

document.querySelectorAll(".table").forEach(enliven);
