// Under each line of an order form: how many could come, and how soon.
"use strict";

(() => {
  const { source: address, incidentId } = document.currentScript.dataset;
  const PAUSE_MS = 350;
  const PLACE_FIELDS = ["incident_id", "state_code", "place", "latitude", "longitude", "declared"];
  const asked = new WeakMap();
  let timer;

  function queryFor(form, prefix) {
    const query = new URLSearchParams();
    for (const [name, value] of new FormData(form)) {
      if (typeof value !== "string" || !value) continue;
      if (PLACE_FIELDS.includes(name)) query.set(name, value);
      else if (name.startsWith(prefix) && !/token|key/.test(name)) query.append(name.slice(prefix.length), value);
    }
    if (incidentId) query.set("incident_id", incidentId);
    return query;
  }

  function hintFor(field) {
    const line = field.closest(".form-row, form");
    let hint = line.querySelector(".outlook");
    if (!hint) {
      hint = Object.assign(document.createElement("div"), { className: "outlook", role: "status" });
      line.querySelector(".fields").after(hint);
    }
    return hint;
  }

  function show(hint, { tone, summary, reasons }) {
    const paragraph = (text) => Object.assign(document.createElement("div"), { textContent: text });
    hint.className = `outlook outlook-${tone}`;
    hint.replaceChildren(...(summary ? [summary, ...reasons] : []).map(paragraph));
  }

  async function update(field) {
    const hint = hintFor(field);
    const query = queryFor(field.form, field.name.slice(0, -"definition".length));
    const question = query.toString();
    if (asked.get(hint) === question) return;
    asked.set(hint, question);
    const reply = query.has("definition") && (await fetch(`${address}?${question}`).catch(() => null));
    const answer = reply?.ok && !reply.redirected ? await reply.json() : { tone: "neutral" };
    if (asked.get(hint) === question) show(hint, answer);
  }

  const updateAll = () => document.querySelectorAll("form [name=definition], form [name$='.definition']").forEach(update);
  for (const kind of ["input", "change"]) {
    document.addEventListener(kind, () => {
      clearTimeout(timer);
      timer = setTimeout(updateAll, PAUSE_MS);
    });
  }
  updateAll();
})();
