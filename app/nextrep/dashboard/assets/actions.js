// The buttons of a study's page, and the dialogs that they open.

import { ROOT, call, download, parseExactly, send } from "./api.js";
import { setUpDesigns } from "./designs.js";
import { byId } from "./dom.js";
import { act, onSubmit, settingIn, showRefusal, toPercent } from "./forms.js";
import { setUpQuestion } from "./question.js";

/**
 * `current()` gives the study's status, and `onChange()` is called after each action.
 * Returns the actions that a design's own buttons take.
 */
export function setUpActions(path, current, onChange) {
  const steer = (verb, body = {}) =>
    call(`${path}/${verb}`, { method: "POST", body }).finally(onChange);
  const amend = (body) =>
    Object.keys(body).length && call(path, { method: "PATCH", body }).finally(onChange);
  const onClick = (button, action) => {
    button.onclick = () => act(button, byId("trouble"), action);
  };

  onClick(byId("pause"), () => steer("pause"));
  onClick(byId("resume"), () => steer("resume"));
  for (const button of document.querySelectorAll("[data-download]")) {
    const { download: route, suffix } = button.dataset;
    onClick(button, () => download(`${path}/${route}`, current().name.slice(0, 100) + suffix));
  }

  byId("cancel").onclick = dialog("cancellation", () => steer("cancel"));
  byId("extend").onclick = dialog(
    "extension",
    (form) => {
      const edited = [...form.querySelectorAll("input")].filter(
        (input) => input.value !== input.defaultValue,
      );
      return amend(Object.fromEntries(edited.map((input) => [input.name, settingIn(input)])));
    },
    (form) => fill(form, current()),
  );

  const readDesigns = setUpDesigns(formOf("addition"));
  byId("add").onclick = dialog("addition", async (form) => {
    await steer("designs", await readDesigns());
    form.reset();
  });
  let retiring;
  const askToRetire = dialog("retirement", () => steer("designs/retire", { designs: [retiring] }));

  const question = setUpQuestion(formOf("asking"));
  byId("ask").onclick = dialog(
    "asking",
    () => amend(question.changes()),
    async () => question.show(await call(`${path}/spec`)),
  );
  byId("duplicate").onclick = dialog(
    "duplication",
    (form) => duplicate(path, form.elements),
    (form) => (form.elements.name.value = `${current().name.slice(0, 490)} (copy)`),
  );
  byId("delete").onclick = dialog("deletion", async () => {
    await send(path, { method: "DELETE" });
    location.assign(ROOT);
  });
  for (const button of document.querySelectorAll("[data-close]")) {
    button.onclick = () => button.closest("dialog").close();
  }

  return {
    onRetire(name, shown) {
      retiring = name;
      byId("retiring").textContent = shown;
      askToRetire();
    },
    onRestore: (name) =>
      act(byId("trouble"), byId("trouble"), () => steer("designs", { designs: [name] })),
  };
}

/** Offer only the actions that the study's state allows. */
export function showActions({ state, stop_reason: reason }) {
  const [pause, resume] = [byId("pause"), byId("resume")];
  const hadFocus = [pause, resume].includes(document.activeElement);
  pause.hidden = state !== "running";
  resume.hidden = state !== "paused";
  byId("study").toggleAttribute("data-cancelled", reason === "cancelled");
  byId("cancel").hidden = state === "finished";
  if (hadFocus) (pause.hidden ? resume : pause).focus({ preventScroll: true });
}

function formOf(dialogId) {
  return byId(dialogId).querySelector("form");
}

/** Have a dialog `submit` its form. Returns a function that will `prepare` the form and open it. */
function dialog(id, submit, prepare = () => {}) {
  const form = formOf(id);
  onSubmit(form, async () => {
    await submit(form);
    byId(id).close();
  });
  return () =>
    act(form, byId("trouble"), async () => {
      showRefusal(form, null);
      await prepare(form);
      byId(id).showModal();
    });
}

async function duplicate(path, { name, same_seed: sameSeed }) {
  // What a search has found belongs to the study that found it.
  const { found, ...body } = parseExactly(await (await send(`${path}/spec`)).text());
  if (found) Object.assign(body, { retired: null, baseline: null });
  Object.assign(body, { name: name.value, seed: sameSeed.checked ? body.seed : null });
  const { id } = await call("studies", { method: "POST", body });
  location.assign(new URL(`studies/${encodeURIComponent(id)}`, ROOT));
}

/** Show the settings as they are, but propose twice as much of whatever ran out. */
function fill(form, { settings, stop_reason: reason, total_reps: reps, created_at: created }) {
  for (const input of form.querySelectorAll("input")) {
    const value = settings[input.name];
    input.defaultValue = input.name === "confidence" ? toPercent(value) : (value ?? "");
  }
  form.reset();
  const { max_reps, max_cost, deadline_seconds } = form.elements;
  if (reason === "deadline") {
    const elapsed = (Date.now() - Date.parse(created)) / 1000;
    deadline_seconds.value = Math.ceil(elapsed + settings.deadline_seconds);
  } else if (reason === "budget") {
    const spent = settings.max_cost && reps < settings.max_reps ? max_cost : max_reps;
    spent.value = 2 * settings[spent.name];
  }
}
