// In the review queue, a key works the control that names it in aria-keyshortcuts.
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const review = document.querySelector("[data-review]");
  if (!review || event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === "Escape") return target.blur();
  // A key that is held down must not confirm the reports that follow, unseen.
  if (key === "Enter" && event.repeat) return event.preventDefault();
  const ownsKey = key === "Enter" ? "a, button, summary" : "input[type=text], select";
  if (target.matches(ownsKey) || event.repeat) return;
  const control = [...review.querySelectorAll("[aria-keyshortcuts]")].find((c) => c.ariaKeyShortcuts === key);
  if (!control) return;
  event.preventDefault();
  control.focus();
  if (!control.matches("input[type=text], select")) control.click();
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-pass-the-rest]")) return;
  for (const group of target.form.querySelectorAll(".results fieldset")) {
    if (!group.querySelector("[value=fail]:checked")) group.querySelector("[value=pass]").checked = true;
  }
});
