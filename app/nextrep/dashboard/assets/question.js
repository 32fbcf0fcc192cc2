// The fields that say what a study asks, in the form that creates it and in the one that changes it.

import { call } from "./api.js";
import { numberIn, showOnly, textIn } from "./forms.js";
import { fitOutputs, readOutputs, setUpOutputs, showOutputs } from "./outputs.js";
import { persist } from "./polling.js";
import { offerRules, readRule } from "./rules.js";

/** The fields that each goal needs. */
const GOAL_FIELDS = {
  best: [],
  top: ["m"],
  best_and_worst: ["m", "n"],
  ranking: [],
  ranked_subsets: ["sizes"],
  pareto: ["outputs"],
  best_feasible: ["outputs"],
};
const OPTIONAL = ["direction", "unit", "named", "m", "n", "sizes", "outputs"];
const TEXTS = ["name", "description", "baseline", "unit", "stop", "direction"];

/** Look after those fields of `form`. They can then be `read`, or `show` a study and give the `changes` to it. */
export function setUpQuestion(form) {
  const fields = form.elements;
  const showRule = persist(() => call("rules")).then(({ items }) =>
    offerRules(items, fields.goal, fields.rule),
  );
  /** What `read` gave when a study was last shown. */
  let shown = null;

  function showFields() {
    const wanted = [...GOAL_FIELDS[fields.goal.value]];
    if (!wanted.includes("outputs")) {
      // The outputs that a simulator reports are settled once its study has begun.
      if (!shown) wanted.push("named");
      wanted.push(...(fields.named.checked ? ["outputs"] : ["direction", "unit"]));
    }
    showOnly(form, OPTIONAL, wanted);
    fitOutputs(fields.goal.value);
  }

  function read() {
    const used = (name, value) => (fields[name].disabled ? undefined : value(fields[name]));
    return {
      ...Object.fromEntries(TEXTS.map((name) => [name, used(name, textIn)])),
      outputs: fields.direction.disabled ? readOutputs() : undefined,
      goal: {
        kind: fields.goal.value,
        m: used("m", numberIn),
        n: used("n", numberIn),
        sizes: used("sizes", ({ value }) => value.match(/\d+/g).map(Number)),
      },
      rule: readRule(fields.rule),
    };
  }

  async function show(spec) {
    const { kind, m, n, sizes } = spec.goal;
    const values = { ...spec, goal: kind, m, n, sizes: sizes?.join(", ") };
    for (const name of [...TEXTS, "goal", "m", "n", "sizes"]) fields[name].value = values[name] ?? "";
    fields.named.checked = Boolean(spec.outputs);
    showOutputs(spec.outputs ?? [], kind);
    (await showRule)(spec.rule);
    shown = {};
    showFields();
    shown = read();
  }

  function changes() {
    const differs = ([name, value]) =>
      value !== undefined && JSON.stringify(value) !== JSON.stringify(shown[name]);
    return Object.fromEntries(Object.entries(read()).filter(differs));
  }

  setUpOutputs();
  form.addEventListener("change", showFields);
  showFields();
  return { read, show, changes };
}
