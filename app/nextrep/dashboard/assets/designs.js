// Designs as they are typed into a form.

import { ApiError, parseExactly } from "./api.js";
import { plural } from "./format.js";
import { showOnly } from "./forms.js";
import { upload } from "./uploads.js";

/** The fields that go with each way of giving designs. */
const SOURCES = {
  designs: ["designs"],
  grid: ["grid", "where"],
  space: ["space", "where", "search_reps"],
  table: ["table"],
};
const NUMBER = String.raw`-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?`;
const RANGE = new RegExp(
  String.raw`^(${NUMBER})\s*(?:\.{2,3}|…)\s*(${NUMBER})(?:,?\s+(?:step|by)\s+(${NUMBER}))?(,?\s+log)?$`,
  "i",
);

/** Look after the fields of `form` that give designs. Returns a function that reads them. */
export function setUpDesigns(form) {
  const fields = form.elements;
  const table = upload(fields.table, "designs", ({ designs }) => plural(designs.length, "design"));
  const show = () => showOnly(form, Object.values(SOURCES).flat(), SOURCES[fields.source.value]);
  fields.table.required = true;
  form.addEventListener("change", show);
  form.addEventListener("reset", () => setTimeout(show));
  show();

  return async () => {
    const source = fields.source.value;
    if (source === "table") return { designs: (await table()).designs };
    if (source === "designs") return { designs: parseNames(fields.designs.value) };
    const where = parseNames(fields.where.value);
    return { [source]: parseParams(source, fields[source].value), ...(where.length && { where }) };
  };
}

/** One name a line. */
function parseNames(text) {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
}

/** Lines such as `s = 20, 40` or `s = 1..10`. A value is JSON where it can be, and otherwise text. */
function parseParams(field, text) {
  const params = new Map();
  const refusal = (cause) => new ApiError(422, cause, [{ field, cause }]);
  for (const line of parseNames(text)) {
    const [, name, values] = line.match(/^([^=:]+?)\s*[=:]\s*(.+)$/) ?? [];
    if (!name) throw refusal(`"${line}" is not a name, "=" and values, such as s = 20, 40`);
    if (params.has(name)) throw refusal(`${name} is given twice`);
    // In "0,5, 1,5" or "1,000, 2,000" some commas are part of a number.
    if (/\d,\d/.test(values) && /,\s|;/.test(values)) {
      throw refusal(
        `the commas of ${name} are unclear: write numbers like 1000.5, with commas only between them`,
      );
    }
    const range = parseRange(values);
    if (!range && /^[^"]*\d\s*\.\.+\s*-?\d/.test(values)) {
      throw refusal(`write the range of ${name} alone on its line, such as 1..10 or 0..1 step 0.1`);
    }
    params.set(name, range ?? parseValues(values));
  }
  return Object.fromEntries(params);
}

function parseRange(text) {
  const [whole, low, high, step, log] = text.match(RANGE) ?? [];
  if (!whole) return null;
  const ends = { low: parseValue(low), high: parseValue(high) };
  return { ...ends, ...(step && { step: parseValue(step) }), ...(log && { log: true }) };
}

function parseValues(text) {
  const list = text.trim().replace(/^\[([^[\]]*)\]$/, "$1");
  return jsonOr(`[${list}]`, null) ?? parseNames(list.replaceAll(",", "\n")).map(parseValue);
}

function parseValue(word) {
  return jsonOr(word.replace(/^(?<sign>-?)\.(?=\d)/, "$<sign>0."), word);
}

function jsonOr(text, fallback) {
  try {
    return parseExactly(text);
  } catch {
    return fallback;
  }
}
