// The form that creates a study. The server checks it, so its rules are not repeated here.

import { ROOT, call } from "./api.js";
import { setUpDesigns } from "./designs.js";
import { byId } from "./dom.js";
import { plural } from "./format.js";
import { onSubmit, settingIn } from "./forms.js";
import { setUpQuestion } from "./question.js";
import { enter } from "./session.js";
import { upload } from "./uploads.js";

const NUMBERS = [
  ...["confidence", "tolerance", "max_reps", "max_cost", "deadline_seconds"],
  ...["rarest_event", "initial_reps", "search_reps", "lease_seconds", "seed"],
];

const form = byId("new");
const fields = form.elements;
// With it, a form sent again after a lost answer cannot make a second study.
let idempotencyKey = newKey();

const readDesigns = setUpDesigns(form);
const results = upload(fields.prior_results, "results", describeResults, byId("reading"));
const role = await enter();
const question = setUpQuestion(form);

form.addEventListener("input", () => (idempotencyKey = newKey()));
onSubmit(form, async () => {
  const headers = { "Idempotency-Key": idempotencyKey };
  const { id } = await call("studies", { method: "POST", body: await readStudy(), headers });
  idempotencyKey = newKey();
  location.assign(new URL(`studies/${encodeURIComponent(id)}`, ROOT));
});

byId("forbidden").hidden = role === "admin";

async function readStudy() {
  const numbers = NUMBERS.filter((name) => !fields[name].disabled);
  return {
    ...(await readDesigns()),
    ...question.read(),
    common_random_numbers: fields.common_random_numbers.checked,
    prior_results: (await results())?.prior_results,
    ...Object.fromEntries(numbers.map((name) => [name, settingIn(fields[name])])),
  };
}

function describeResults({ prior_results: found }) {
  const total = Object.values(found).reduce((sum, values) => sum + values.length, 0);
  return `${plural(total, "result")} of ${plural(Object.keys(found).length, "design")}`;
}

function newKey() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
