// Behaviour that pages ask for with attributes, so that none needs an inline script.
//   data-print      on a button: opens the print dialog
//   data-tick-all   on a checkbox: ticks every other in its form
//   data-refresh=N  on an element with an id: fetches it again every N seconds, while it says so
//   data-fetch=URL  on an element with an id: replaces it with the one of that id on another page

const STALE_AFTER_MS = 60_000;
const FETCH_TIMEOUT_MS = 10_000;

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-tick-all]")) {
    for (const box of target.form.querySelectorAll("[type=checkbox]")) box.checked = target.checked;
  }
});

async function fetchElement(address, id) {
  const page = await fetch(address, { signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) })
    .then((response) => response.text())
    .catch(() => "");
  return new DOMParser().parseFromString(page, "text/html").getElementById(id);
}

async function fillIn(element) {
  const fetched = await fetchElement(element.dataset.fetch, element.id);
  if (fetched) element.replaceWith(fetched);
}

async function keepFresh(element) {
  let freshAt = Date.now();
  while (element.dataset.refresh) {
    await new Promise((resolve) => setTimeout(resolve, element.dataset.refresh * 1000));
    const fresh = await fetchElement(location.href, element.id);
    if (fresh) {
      freshAt = Date.now();
      if (!fresh.isEqualNode(element)) {
        element.replaceWith(fresh);
        element = fresh;
      }
    } else if (Date.now() - freshAt > STALE_AFTER_MS) {
      element.dataset.stale = "";
    }
  }
}

// Unfold makes its sidebar, account menu and theme controls of plain elements, for the mouse only.
function openToKeyboard() {
  const names = { dock_to_right: "Show or hide the menu", close: "Close" };
  for (const control of document.querySelectorAll("#page [x-on\\:click]:not(button, input, [href])")) {
    control.tabIndex = 0;
    control.role = "button";
    control.ariaLabel = names[control.textContent.trim()] ?? control.ariaLabel;
    control.addEventListener("keydown", (event) => {
      if (event.target !== control || !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      control.click();
    });
  }
  for (const icon of document.querySelectorAll("#nav-sidebar .material-symbols-outlined:not([role])")) {
    icon.ariaHidden = "true";
  }
}

document.addEventListener("DOMContentLoaded", () => {
  openToKeyboard();
  // Or Unfold would hook these as its own file widget, and fail for want of its other parts.
  for (const input of document.querySelectorAll(".cr-page [type=file]")) input.hasChangeListener = true;
  document.querySelectorAll("[data-refresh]").forEach(keepFresh);
  document.querySelectorAll("[data-fetch]").forEach(fillIn);
});
