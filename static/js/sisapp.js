// What every page can do by marking up an element. Inline scripts are forbidden by our policy.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  let plotly;

  // Plotly is large, so only a page with a chart loads it.
  async function drawCharts() {
    const charts = document.querySelectorAll(".chart:not([data-drawn])");
    if (!charts.length) return;
    charts.forEach((chart) => (chart.dataset.drawn = ""));
    plotly ??= new Promise((onload) =>
      document.head.append(Object.assign(document.createElement("script"), { src: plotlyAddress, onload })),
    );
    await plotly;
    for (const chart of charts) {
      const source = document.getElementById(chart.dataset.figure);
      if (!source) continue;
      const { data, layout } = JSON.parse(source.textContent);
      Plotly.newPlot(chart, data, layout, { displayModeBar: false, showSendToCloud: false, responsive: true });
    }
  }

  // What scrolls sideways must be reachable by keyboard; what fits needs no stop.
  const scrollers = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });

  function prepare() {
    drawCharts();
    scrollers.disconnect();
    document.querySelectorAll(".scroll").forEach((box) => scrollers.observe(box));
  }
  prepare();
  document.addEventListener("htmx:afterSettle", prepare);

  // A preview that failed must not pass for one that found nothing to change.
  const showUnanswered = (shown) => () => (document.getElementById("unanswered").hidden = !shown);
  document.addEventListener("htmx:sendError", showUnanswered(true));
  document.addEventListener("htmx:responseError", showUnanswered(true));
  document.addEventListener("htmx:afterSwap", showUnanswered(false));

  // When htmx replaces the control in use, the keyboard goes on from its successor, or its card.
  let focused, card;
  document.addEventListener("htmx:beforeSwap", () => {
    focused = document.activeElement;
    card = focused.closest("section[id]")?.id;
  });
  document.addEventListener("htmx:afterSettle", () => {
    if (!focused || focused.isConnected || document.activeElement !== document.body) return;
    const alike = [...document.getElementsByName(focused.name)];
    const successor = alike.length === 1 ? alike[0] : alike.find((control) => control.value === focused.value);
    (successor ?? document.getElementById(card)?.querySelector("input, select, button"))?.focus();
  });

  document.addEventListener("input", async ({ target: box }) => {
    if (!box.dataset.suggest) return;
    const typed = box.value;
    const response = await fetch(`${box.dataset.suggest}?q=${encodeURIComponent(typed)}`);
    if (!response.ok || response.redirected) return;
    const { options } = await response.json();
    if (box.value === typed) box.list.replaceChildren(...options.map((o) => new Option(o.label, o.key)));
  });

  document.addEventListener("change", ({ target }) => {
    if (target.matches("[data-submit-on-change] select")) target.form.requestSubmit();
    // "All that match" holds only while every row on the page is ticked.
    if (target.matches("[data-tick-page]")) {
      document.querySelectorAll(".ticks input").forEach((box) => (box.checked = target.checked));
    }
    if (target.matches(".ticks input") && !target.checked) {
      document.querySelectorAll("[data-tick-page]").forEach((box) => (box.checked = false));
    }
  });

  const menuButton = document.querySelector(".menu-button");
  const showMenu = (open) => menuButton?.setAttribute("aria-expanded", document.body.classList.toggle("menu-open", open));

  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    const opener = document.querySelector(".dropdown[open] summary, .menu-open .menu-button");
    opener?.click();
    opener?.focus();
  });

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
    if (target === menuButton) {
      showMenu();
      document.querySelector(".menu-open .menu a")?.focus();
    } else if (!target.closest(".menu")) showMenu(false);
    if (target.matches("[data-pass-the-rest]")) {
      for (const group of target.form.querySelectorAll(".results fieldset")) {
        if (!group.querySelector("[value=fail]:checked, [value=mended]:checked")) group.querySelector("[value=pass]").checked = true;
      }
    }
    if (target.matches("[data-print]")) window.print();
    document.querySelectorAll(".dropdown[open]").forEach((menu) => (menu.open = menu.contains(target)));
  });

  document.querySelector("[aria-invalid=true]")?.focus();
})();
