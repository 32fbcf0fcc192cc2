// A form's rows of named outputs.

import { byId } from "./dom.js";
import { numberIn, shareIn, textIn, toPercent, toleranceIn } from "./forms.js";

const FIRST_AIMS = { pareto: ["min", "min"], best_feasible: ["min", "at_most"] };
const USUAL_AIMS = ["min", "recorded"];
const LIMITS = ["at_most", "at_least"];

const rows = byId("outputs");
const part = (row, name) => row.querySelector(`[data-part="${name}"]`);
const firstAims = (goal) => FIRST_AIMS[goal] ?? USUAL_AIMS;
let lastGoal;

export function setUpOutputs() {
  byId("add-output").onclick = () => part(addRow(firstAims(lastGoal).at(-1)), "name").focus();
}

/** Start a newly chosen goal with the rows that it needs, unless some have been filled in. */
export function fitOutputs(goal) {
  if (goal !== lastGoal && ![...rows.children].some((row) => part(row, "name").value)) {
    rows.replaceChildren();
    firstAims(goal).forEach(addRow);
  }
  lastGoal = goal;
  [...rows.children].forEach(fitRow);
}

/** Show a study's `outputs`, which serve its `goal`. */
export function showOutputs(outputs, goal) {
  rows.replaceChildren();
  lastGoal = goal;
  for (const output of outputs) {
    const limit = LIMITS.find((name) => output[name] != null);
    const row = addRow(output.direction ?? limit ?? "recorded");
    const values = { ...output, limit: output[limit], share: output.share && toPercent(output.share) };
    for (const name of ["name", "limit", "share", "tolerance", "unit", "of"]) {
      part(row, name).value = values[name] ?? "";
    }
    part(row, "exact").checked = Boolean(output.exact);
  }
}

export function readOutputs() {
  return [...rows.children].map((row) => {
    const aim = part(row, "aim").value;
    const used = (name, read) => (part(row, name).disabled ? undefined : read(part(row, name)));
    return {
      name: part(row, "name").value.trim(),
      direction: ["min", "max"].includes(aim) ? aim : undefined,
      ...(LIMITS.includes(aim) && { [aim]: numberIn(part(row, "limit")) }),
      share: used("share", shareIn),
      tolerance: used("tolerance", toleranceIn),
      unit: textIn(part(row, "unit")),
      of: textIn(part(row, "of")),
      exact: part(row, "exact").checked,
    };
  });
}

function fitRow(row) {
  const aim = part(row, "aim").value;
  part(row, "limit").disabled = part(row, "share").disabled = !LIMITS.includes(aim);
  part(row, "tolerance").disabled = aim === "recorded";
}

function addRow(aim) {
  const row = rows.appendChild(byId("output").content.firstElementChild.cloneNode(true));
  part(row, "aim").value = aim;
  fitRow(row);
  row.querySelector("button").onclick = () => {
    row.remove();
    byId("add-output").focus();
  };
  return row;
}
