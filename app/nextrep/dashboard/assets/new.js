// The form that creates a study. The server checks it, so its rules are not repeated here.

import { ROOT, call } from "./api.js";
import { parseGrid, parseNames } from "./designs.js";
import { byId } from "./dom.js";
import { plural } from "./format.js";
import { numberIn, onSubmit } from "./forms.js";
import { fitOutputs, readOutputs } from "./outputs.js";
import { persist } from "./polling.js";
import { offerRules, readRule } from "./rules.js";
import { enter } from "./session.js";
import { upload } from "./uploads.js";

/** The fields that each goal needs. */
const GOAL_FIELDS = {
  best: ["direction"],
  top: ["direction", "m"],
  best_and_worst: ["direction", "m", "n"],
  ranking: ["direction"],
  ranked_subsets: ["direction", "sizes"],
  pareto: ["outputs"],
  best_feasible: ["outputs"],
};
const OPTIONAL = ["designs", "grid", "table", "direction", "m", "n", "sizes", "outputs"];
const NUMBERS = [
  ...["confidence", "tolerance", "max_reps", "max_cost", "deadline_seconds"],
  ...["rarest_event", "initial_reps", "lease_seconds", "seed"],
];

const form = byId("new");
const fields = form.elements;
// With it, a form sent again after a lost answer cannot make a second study.
let idempotencyKey = newKey();

const table = upload(fields.table, "designs", ({ designs }) => plural(designs.length, "design"));
const results = upload(fields.prior_results, "results", ({ prior_results: found }) => {
  const total = Object.values(found).reduce((sum, values) => sum + values.length, 0);
  return `${plural(total, "result")} of ${plural(Object.keys(found).length, "design")}`;
});

showFields();
form.addEventListener("input", () => (idempotencyKey = newKey()));
form.addEventListener("change", showFields);
onSubmit(form, async () => {
  const headers = { "Idempotency-Key": idempotencyKey };
  const { id } = await call("studies", { method: "POST", body: await readStudy(), headers });
  idempotencyKey = newKey();
  location.assign(new URL(`studies/${encodeURIComponent(id)}`, ROOT));
});

byId("forbidden").hidden = (await enter()) === "admin";
offerRules((await persist(() => call("rules"))).items, fields.goal, fields.rule);

/** Show the fields that apply. The others are disabled too, or a required one would block. */
function showFields() {
  const wanted = [fields.source.value, ...GOAL_FIELDS[fields.goal.value]];
  for (const name of OPTIONAL) {
    const group = form.querySelector(`[data-for="${name}"]`);
    group.hidden = !wanted.includes(name);
    (fields[name] ?? group).disabled = group.hidden;
  }
  fields.table.required = true;
  fitOutputs(fields.goal.value);
}

async function readStudy() {
  const used = (name, read) => (fields[name].disabled ? undefined : read(fields[name]));
  const kind = fields.goal.value;
  return {
    name: fields.name.value.trim() || null,
    designs: fields.table.disabled
      ? used("designs", ({ value }) => parseNames(value))
      : (await table()).designs,
    grid: used("grid", ({ value }) => parseGrid(value)),
    direction: used("direction", ({ value }) => value),
    outputs: GOAL_FIELDS[kind].includes("outputs") ? readOutputs() : null,
    goal: {
      kind,
      m: used("m", numberIn),
      n: used("n", numberIn),
      sizes: used("sizes", ({ value }) => value.match(/\d+/g).map(Number)),
    },
    rule: readRule(fields.rule),
    stop: fields.stop.value || null,
    common_random_numbers: fields.common_random_numbers.checked,
    prior_results: (await results())?.prior_results,
    ...Object.fromEntries(NUMBERS.map((name) => [name, numberIn(fields[name])])),
  };
}

function newKey() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
