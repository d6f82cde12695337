// Behaviour that pages ask for with attributes, so that none needs an inline script.
//   data-print    on a button: opens the print dialog
//   data-submit   on a select: submits its form when it changes

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit]")) event.target.form.requestSubmit();
});
