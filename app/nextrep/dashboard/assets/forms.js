// Reading a form's numbers, and showing why the server refused it.

import { parseExactly } from "./api.js";
import { say } from "./dom.js";

/** An input's number, or null if it is empty. */
export function numberIn(input) {
  if (input.value === "") return null;
  // A seed can be too long for a double.
  return /^-?[1-9]\d*$/.test(input.value) ? parseExactly(input.value) : input.valueAsNumber;
}

/** A share that is typed in percent. Nobody means 0.95%, so under 1 it is the share itself. */
export function shareIn(input) {
  if (input.value === "") return null;
  const typed = input.valueAsNumber;
  return typed < 1 ? typed : Number((typed / 100).toPrecision(15));
}

/** A share as `shareIn` reads it, without the noise that binary fractions pick up. */
export const toPercent = (share) => (share < 0.01 ? share : Number((100 * share).toPrecision(15)));

/** A number, or else the text, such as "2%", for the server to judge. Null if it is empty. */
export function toleranceIn({ value }) {
  if (!value.trim()) return null;
  return Number.isFinite(Number(value)) ? Number(value) : value.trim();
}

export const textIn = ({ value }) => value.trim() || null;

/** The value of an input for one of a study's numeric fields. */
export function settingIn(input) {
  return ({ confidence: shareIn, tolerance: toleranceIn }[input.name] ?? numberIn)(input);
}

/** Show the fields that are `wanted`. The other `names` are disabled too, or a required one would block. */
export function showOnly(form, names, wanted) {
  for (const name of names) {
    const group = form.querySelector(`[data-for="${name}"]`);
    if (!group) continue;
    group.hidden = !wanted.includes(name);
    (form.elements[name] ?? group).disabled = group.hidden;
  }
}

/** Run `action` for a form or a button, one at a time, and show any refusal inside `place`. */
export async function act(control, place, action) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  showRefusal(place, null);
  try {
    await action();
  } catch (error) {
    showRefusal(place, error);
  } finally {
    control.ariaBusy = null;
  }
}

/** A refusal stays only until the reader changes something. */
export function onSubmit(form, action) {
  form.addEventListener("input", () => showRefusal(form, null));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act(form, form, action);
  });
}

/** Say what `error` says, and mark the fields that it names. Null clears both. */
export function showRefusal(place, error) {
  const problems = error?.errors ?? [];
  const lines = problems.map(({ field, cause }) => [fieldLabel(place, field), cause]);
  const message = place.querySelector(".refusal");
  const text = lines.map((parts) => parts.filter(Boolean).join(": ")).join("\n");
  say(message, forAPage(text || (error?.message ?? ""), place));
  const named = new Set(problems.map(({ field }) => field.match(/^\w*/)[0]));
  for (const input of place.querySelectorAll("[name]")) {
    input.ariaInvalid = named.has(input.name) ? "true" : null;
    if (named.has(input.name)) input.closest("details")?.setAttribute("open", "");
  }
  if (error) message.scrollIntoView({ block: "nearest" });
}

/** The API's words, with the fields and flags that they name as the form in `place` labels them. */
export function forAPage(text, place) {
  const quoted = (name) => `“${labelOf(place, name) ?? name.replaceAll("_", " ")}”`;
  return text
    .replace(/(?<![\w-])--([a-z][a-z-]*)/g, (_, flag) => quoted(flag.replaceAll("-", "_")))
    .replace(/`([^`\n]*)`/g, (_, code) => (/^[a-z_]+$/.test(code) ? quoted(code) : `“${code}”`));
}

/** Such as "Outputs 2, tolerance" for `outputs[1].tolerance`. */
function fieldLabel(place, field) {
  const [name] = field.match(/^\w*/);
  const rest = field.slice(name.length).replace(/\[(\d+)\]/g, (_, at) => ` ${Number(at) + 1}`);
  return (labelOf(place, name) ?? name.replaceAll("_", " ")) + rest.replace(".", ", ");
}

function labelOf(place, name) {
  if (!name) return null;
  const selector = `[name="${name}"], [data-option="${name}"]`;
  const nodes = [...(place.querySelector(selector)?.closest("label")?.childNodes ?? [])];
  return nodes.find((node) => node.data?.trim())?.data.trim().replace(/,.*/, "");
}
