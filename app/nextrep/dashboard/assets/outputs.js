// The form's rows of named outputs.

import { byId } from "./dom.js";
import { numberIn } from "./forms.js";

const FIRST_AIMS = { pareto: ["min", "min"], best_feasible: ["min", "at_most"] };

const rows = byId("outputs");
const part = (row, name) => row.querySelector(`[data-part="${name}"]`);
const isLimit = (row) => part(row, "aim").value.startsWith("at_");
let lastGoal;

byId("add-output").onclick = () => part(addRow(FIRST_AIMS[lastGoal].at(-1)), "name").focus();

/** Start a newly chosen goal with the rows that it needs, unless some have been filled in. */
export function fitOutputs(goal) {
  if (goal !== lastGoal && ![...rows.children].some((row) => part(row, "name").value)) {
    rows.replaceChildren();
    FIRST_AIMS[goal]?.forEach(addRow);
  }
  lastGoal = goal;
  for (const row of rows.children) part(row, "limit").disabled = !isLimit(row);
}

export function readOutputs() {
  return [...rows.children].map((row) => {
    const aim = part(row, "aim").value;
    return {
      name: part(row, "name").value.trim(),
      ...(isLimit(row) ? { [aim]: numberIn(part(row, "limit")) } : { direction: aim }),
      tolerance: numberIn(part(row, "tolerance")),
      exact: part(row, "exact").checked,
    };
  });
}

function addRow(aim) {
  const row = rows.appendChild(byId("output").content.firstElementChild.cloneNode(true));
  part(row, "aim").value = aim;
  part(row, "limit").disabled = !isLimit(row);
  row.querySelector("button").onclick = () => {
    row.remove();
    byId("add-output").focus();
  };
  return row;
}
