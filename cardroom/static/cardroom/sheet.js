// What is recorded is what was previewed. After a change, the sheet must be previewed again first.

document.getElementById("reading")?.addEventListener("change", () => {
  const record = document.getElementById("record");
  if (record) {
    record.disabled = true;
    record.textContent = "Preview again to record";
  }
});
