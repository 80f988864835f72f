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
  drawCharts();
  document.addEventListener("htmx:afterSettle", drawCharts);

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
  });

  document.addEventListener("click", ({ target }) => {
    if (target.matches(".menu-button")) {
      target.setAttribute("aria-expanded", document.body.classList.toggle("menu-open"));
    }
    if (target.matches("[data-print]")) window.print();
    document.querySelectorAll(".dropdown[open]").forEach((menu) => (menu.open = menu.contains(target)));
  });

  document.querySelector("[aria-invalid=true]")?.focus();
})();
