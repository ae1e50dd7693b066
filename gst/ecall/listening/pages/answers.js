// The table of answers, which both pages write and gst-ecall judges.
"use strict";
const COLUMNS = ["test", "listener", "example", "level", "recognisability", "decision",
  "description", "verification"];
const TEST = document.body.dataset.test;
const byId = id => document.getElementById(id);
let unsaved = false;

// A spreadsheet would run a text with one of these first characters as a formula.
const toCell = (text = "") => `"${text.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;

function toTable(rows) {
  return [COLUMNS, ...rows.map(row => COLUMNS.map(name => toCell(row[name])))]
    .map(cells => cells.join(",") + "\r\n").join("");
}

function saveTable(name, rows) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", toTable(rows)], {type: "text/csv"}));
  link.download = name;
  link.click();
  unsaved = false;
}

addEventListener("beforeunload", event => {
  if (unsaved)
    event.preventDefault();
});
