// Adds up a count as it is typed, for the counter's eyes only: the server does its own sum.

const form = document.querySelector("[data-count]");
const money = new Intl.NumberFormat("en-US", { style: "currency", currency: "USD" });

function showTotal() {
  const other = form.elements.other.value.trim();
  let cents = /^\d*(\.\d{1,2})?$/.test(other) ? Math.round(Number(other) * 100) : NaN;
  for (const input of form.querySelectorAll("[data-cents]")) {
    cents += /^\s*\d*\s*$/.test(input.value) ? input.dataset.cents * input.value : NaN;
  }
  form.querySelector("output").value = Number.isNaN(cents) ? "\u2013" : money.format(cents / 100);
}

// Enter moves on, as on an adding machine, and does not send a count that is half typed.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("[data-cents]")) return;
  event.preventDefault();
  form.elements[[...form.elements].indexOf(event.target) + 1].focus();
});
form.addEventListener("input", showTotal);
showTotal();
