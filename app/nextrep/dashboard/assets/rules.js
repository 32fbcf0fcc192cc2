// The form's choice of rule: those that serve the goal, each with its advice and options.

import { byId, element } from "./dom.js";
import { numberIn } from "./forms.js";

/** Returns a function that shows a study's `rule`. */
export function offerRules(rules, goalMenu, ruleMenu) {
  function describe() {
    const { advice, options } = rules.find(({ name }) => name === ruleMenu.value);
    byId("advice").textContent = advice;
    byId("rule-options").replaceChildren(...options.map(optionField));
  }

  function offer() {
    const chosen = ruleMenu.value;
    const fitting = rules.filter(({ goals }) => goals.includes(goalMenu.value));
    ruleMenu.replaceChildren(
      ...fitting.map(({ name }) => new Option(name, name, false, name === chosen)),
    );
    if (ruleMenu.value !== chosen) describe();
  }

  goalMenu.addEventListener("change", offer);
  ruleMenu.addEventListener("change", describe);
  offer();

  return ({ name, options }) => {
    offer();
    ruleMenu.value = name;
    describe();
    for (const input of byId("rule-options").querySelectorAll("input")) {
      input.value = options[input.dataset.option] ?? "";
    }
  };
}

/** The study's `rule`; null, which is the default, until the rules have arrived. */
export function readRule(ruleMenu) {
  const given = [...byId("rule-options").querySelectorAll("input")].filter(({ value }) => value);
  const options = Object.fromEntries(given.map((input) => [input.dataset.option, numberIn(input)]));
  return ruleMenu.value ? { name: ruleMenu.value, options } : null;
}

function optionField({ name, default: usual, meaning }) {
  const input = element("input", {
    type: "number",
    step: "any",
    placeholder: usual ?? "",
    "data-option": name,
  });
  return element("label", {}, name, input, element("span", { class: "note" }, meaning));
}
