// Small behaviours that pages ask for with data attributes.
"use strict";

const onClick = {
  toggles(button) {
    const shown = document.getElementById(button.dataset.toggles).classList.toggle("shown");
    button.setAttribute("aria-expanded", shown);
  },
  removes(button) {
    button.closest(button.dataset.removes).remove();
  },
  addsRow(button) {
    const list = button.closest("[data-rows]");
    const template = list.querySelector(":scope > template");
    const name = list.dataset.rows;
    template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll(`${name}.new.`, `${name}.${list.dataset.next++}.`));
    const row = template.previousElementSibling;
    const above = row.previousElementSibling.querySelectorAll("[data-carried]");
    row.querySelectorAll("[data-carried]").forEach((field, index) => (field.value = above[index]?.value ?? field.value));
    row.querySelector("input:not([type=hidden]), select, textarea")?.focus();
  },
  selects(box) {
    for (const row of document.querySelectorAll(`[name=ids][form="${box.dataset.selects}"]`)) row.checked = box.checked;
  },
  async copies(button) {
    const field = document.getElementById(button.dataset.copies);
    field.select();
    if (!navigator.clipboard) return; // not offered over plain HTTP; the text is selected instead
    await navigator.clipboard.writeText(field.value);
    button.textContent = "Copied";
  },
};

document.addEventListener("click", (event) => {
  const control = event.target.closest("button, input");
  for (const name in control?.dataset) onClick[name]?.(control);
});

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.querySelector("[aria-invalid=true]")?.focus();

// On a phone, the open tab may lie past the edge of its strip.
for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
  const strip = tab.parentElement;
  strip.scrollLeft = tab.offsetLeft - strip.offsetLeft - (strip.clientWidth - tab.clientWidth) / 2;
}

// <div id="..." data-taken-from="/address"> is filled, once the page has come, from its namesake on that page.
for (const region of document.querySelectorAll("[data-taken-from]")) {
  fetch(region.dataset.takenFrom).then(async (reply) => {
    const found = new DOMParser().parseFromString(await reply.text(), "text/html").getElementById(region.id);
    if (found) region.replaceChildren(...found.childNodes);
  }, () => {});
}

// <div id="..." data-refresh="15"> re-reads itself every 15 seconds, but never under the user's hands.
for (const region of document.querySelectorAll("[data-refresh]")) {
  const inUse = () => region.querySelector(":focus, input[type=checkbox]:checked, details[open]");
  const timer = setInterval(async () => {
    if (document.hidden || inUse()) return;
    const reply = await fetch(location.href).catch(() => null);
    if (!reply?.ok) return;
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html").getElementById(region.id);
    if (!fresh || inUse()) return;
    region.replaceChildren(...fresh.childNodes);
    region.dispatchEvent(new Event("refreshed", { bubbles: true }));
    if (!fresh.dataset.refresh) clearInterval(timer);
  }, region.dataset.refresh * 1000);
}
