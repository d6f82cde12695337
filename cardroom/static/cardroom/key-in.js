// Keeps the hands on the keyboard while a round is keyed in.

const form = document.querySelector("[data-keying]");

function neighbour(input, rows) {
  const name = input.name.replace(/_(\d+)$/, (_, row) => `_${Number(row) + rows}`);
  return form.elements[name];
}

// Choosing the place of the last backline or bank makes room for another.
function addRow(last) {
  const next = (text) => text.replace(/\d+(?=\D*$)/, (number) => Number(number) + 1);
  const row = last.cloneNode(true);
  for (const field of row.querySelectorAll("[name]")) {
    field.name = next(field.name);
    field.id = next(field.id);
    field.ariaLabel = field.ariaLabel.replace(/\d+/, next);
    field.ariaInvalid = null;
    if (field.type === "checkbox") field.checked = false;
    else field.value = "";
  }
  last.parentElement.append(row);
}

if (form) {
  form.addEventListener("keydown", (event) => {
    const rows = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (rows && event.target.matches(".fl-grid input")) {
      event.preventDefault();
      neighbour(event.target, rows)?.focus();
    } else if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      form.requestSubmit(form.elements.record ?? form.elements.check);
    }
  });
  form.addEventListener("change", ({ target }) => {
    if (target.matches(".fl-grid select") && !neighbour(target, 1)) addRow(target.closest("tr"));
  });
  form.querySelector("[aria-invalid=true], [data-result]")?.focus();
}
