// When the server says that a new plan is due, ask for it. The region then re-reads itself until it arrives.
"use strict";

(() => {
  const region = document.getElementById("board");

  function planIfDue() {
    const form = region.querySelector("[data-due] form");
    if (form) fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual" }).catch(() => null);
  }

  region.addEventListener("refreshed", planIfDue);
  planIfDue();
})();
