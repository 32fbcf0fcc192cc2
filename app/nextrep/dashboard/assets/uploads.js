// Tables that the server reads for the form.

import { ApiError, parseExactly, send } from "./api.js";

// The API takes a body of 16 MiB, and base64 adds a third.
const MAX_BYTES = 12 * 2 ** 20 - 1024;
const REPEATABLE = ["design_column", "value_column", "run_column", "ignore"];

/**
 * Have each file chosen in `input` read as a table of that `kind`, and say what was found in it.
 * Returns a function that gives the table, or null if no file is chosen.
 */
export function upload(input, kind, describe) {
  const notes = input.form.elements[`${input.name}_notes`];
  const options = kind === "results" ? optionsField(notes) : null;
  let latest;

  async function read() {
    const [file] = input.files;
    if (!file) return null;
    if (file.size > MAX_BYTES) throw new ApiError(413, `${file.name} is over the limit of 12 MiB.`);
    const body = { filename: file.name, content: await base64(file) };
    if (options) body.options = parseOptions(options.control.value);
    return parseExactly(await (await send(`tables/${kind}`, { method: "POST", body })).text());
  }

  async function show() {
    notes.value = "Reading…";
    const reading = (latest = read().catch((error) => error));
    const table = await reading;
    if (reading !== latest) return;
    const failed = table instanceof Error;
    notes.classList.toggle("error", failed);
    if (failed && options) options.hidden = false;
    const found = table && !failed ? [table.reading, `Found ${describe(table)}.`, ...table.notes] : [];
    notes.value = failed ? table.message : found.filter(Boolean).join("\n");
  }

  input.addEventListener("change", () => {
    // Options that suit one file could misread the next.
    if (options) options.control.value = "";
    show();
  });
  options?.control.addEventListener("change", show);
  return read;
}

/** A labelled field for the options that a refusal names. It is hidden until there is one. */
function optionsField(notes) {
  const label = Object.assign(document.createElement("label"), { hidden: true });
  const field = Object.assign(document.createElement("input"), { placeholder: "--per-run mean" });
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // Enter would create the study before the reading has been seen.
    field.blur();
  });
  label.append("Options for reading the file ", field);
  notes.after(label);
  return label;
}

/** Options as they are typed in a command, such as `--ignore 'a b' --skip-missing`, by name. */
function parseOptions(text) {
  const words = (text.match(/(?:'[^']*'|"[^"]*"|\\.|[^\s'"])+/g) ?? []).map((word) =>
    word.replace(/'([^']*)'|"([^"]*)"|\\(.)/g, "$1$2$3"),
  );
  const options = new Map();
  while (words.length) {
    const [, flag, attached] = words.shift().match(/^-*([^=]*)(?:=(.*))?/);
    const name = flag.replaceAll("-", "_");
    const value = name === "skip_missing" || (attached ?? words.shift() ?? "");
    if (REPEATABLE.includes(name)) options.set(name, [...(options.get(name) ?? []), value]);
    else options.set(name, name === "header_row" ? Number(value) : value);
  }
  return Object.fromEntries(options);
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
