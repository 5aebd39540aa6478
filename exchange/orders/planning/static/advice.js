// Loads the broker's proposals into an order's page, so that the page need not wait for them.
"use strict";

(async () => {
  const region = document.getElementById("advice");
  const status = region.querySelector("[role=status]");
  status.textContent = "The broker is looking…";
  region.setAttribute("aria-busy", "true");
  try {
    const reply = await fetch(region.dataset.source);
    if (!reply.ok || reply.redirected) throw new Error(reply.statusText);
    region.innerHTML = await reply.text();
  } catch {
    status.textContent = "The proposals could not be loaded.";
  }
  region.removeAttribute("aria-busy");
})();
