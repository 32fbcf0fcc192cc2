// Tables that the server reads for the form.

import { ApiError, parseExactly, send } from "./api.js";
import { forAPage, numberIn } from "./forms.js";

// The API takes a body of 16 MiB, and base64 adds a third.
const MAX_BYTES = 12 * 2 ** 20 - 1024;

/**
 * Have each file chosen in `input` read as a table of that `kind`, and say what was found in it.
 * `options` is the fieldset that says how to read it, which shows once a message names one.
 * Returns a function that gives the table, or null if no file is chosen.
 */
export function upload(input, kind, describe, options) {
  const notes = input.form.elements[`${input.name}_notes`];
  let latest;

  async function read() {
    const [file] = input.files;
    if (!file) return null;
    if (file.size > MAX_BYTES) throw new ApiError(413, `${file.name} is over the limit of 12 MiB.`);
    const body = { filename: file.name, content: await base64(file) };
    if (options) body.options = readOptions(options);
    return parseExactly(await (await send(`tables/${kind}`, { method: "POST", body })).text());
  }

  async function show() {
    notes.value = "Reading…";
    const reading = (latest = read().catch((error) => error));
    const table = await reading;
    if (reading !== latest) return;
    const failed = table instanceof Error;
    notes.classList.toggle("error", failed);
    const found = table && !failed ? [table.reading, `Found ${describe(table)}.`, ...table.notes] : [];
    const text = failed ? table.message : found.filter(Boolean).join("\n");
    if (options && (failed || text.includes("--"))) options.hidden = false;
    notes.value = forAPage(text, input.form);
  }

  input.addEventListener("change", () => {
    // Options that suit one file could misread the next.
    for (const control of options?.elements ?? []) Object.assign(control, { value: "", checked: false });
    show();
  });
  options?.addEventListener("change", show);
  options?.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.target.type === "textarea") return;
    event.preventDefault(); // Enter would create the study before the reading has been seen.
    event.target.blur();
  });
  return read;
}

function readOptions(options) {
  const readers = {
    checkbox: ({ checked }) => checked,
    number: numberIn,
    textarea: ({ value }) => value.split("\n").filter((line) => line.trim()),
  };
  const given = [...options.elements].filter(({ value, checked }) => value || checked);
  return Object.fromEntries(
    given.map((input) => [input.dataset.option, readers[input.type]?.(input) ?? input.value]),
  );
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () =>
      reject(new Error(`${file.name} cannot be read. If it has changed, choose it again.`));
    reader.readAsDataURL(file);
  });
}
