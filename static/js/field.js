// Work in the field: a test one step at a time, which survives a reload or a lost connection.
// Without this script the form shows all of its steps, and is sent like any other.
(() => {
  const PREFIX = "sisapp draft ";
  const element = (name, properties) => Object.assign(document.createElement(name), properties);

  document.querySelector("[data-add-step]")?.addEventListener("click", ({ target }) => {
    const total = target.form.elements["steps-TOTAL_FORMS"];
    const row = document.getElementById("new-step").innerHTML.replaceAll("__prefix__", total.value++);
    const rows = document.getElementById("step-rows");
    rows.insertAdjacentHTML("beforeend", row);
    rows.lastElementChild.querySelector("textarea").focus();
  });

  // My work lists the tests that this user has begun on this device and not sent.
  const unsent = document.querySelector("[data-drafts]");
  for (const key of unsent ? Object.keys(localStorage) : []) {
    if (!key.startsWith(PREFIX + unsent.dataset.drafts)) continue;
    const { title, at } = JSON.parse(localStorage.getItem(key));
    const link = element("a", { href: key.slice(key.indexOf("/")), textContent: title });
    const item = element("li");
    item.append(link, element("span", { className: "muted", textContent: at }));
    unsent.querySelector("ul").append(item);
    unsent.hidden = false;
  }

  const form = document.querySelector("form.follow");
  if (!form) return;
  const part = (selector) => form.querySelector(selector);
  const screens = [...form.querySelectorAll("[data-screen]")];
  const steps = screens.filter((screen) => screen.dataset.step);
  let current = 0;

  // True, false, or undefined without an answer. The server judges again; this only tells the tester at once.
  function passes(step, side) {
    const answer = form.elements[`${side}-${step.dataset.step}`].value.trim();
    if (!answer) return undefined;
    if (!("measurement" in step.dataset)) return answer === "pass";
    const value = Number(answer.replace(",", "."));
    if (Number.isNaN(value)) return undefined;
    return !(value < parseFloat(step.dataset.low) || value > parseFloat(step.dataset.high));
  }

  function verdict(step) {
    const asFound = passes(step, "as_found");
    const asLeft = asFound && !("measurement" in step.dataset) ? undefined : passes(step, "as_left");
    if (asFound === undefined) return ["muted", "No answer"];
    if (asFound) return asLeft === false ? ["bad", "Failed as left"] : ["good", "Passed"];
    return asLeft ? ["warn", "Failed, repaired"] : ["bad", "Failed"];
  }

  function draw() {
    const last = current === screens.length - 1;
    screens.forEach((screen, place) => (screen.hidden = place !== current));
    Object.assign(part("progress"), { hidden: false, max: screens.length, value: current + 1 });
    part("[data-go='-1']").hidden = current === 0;
    part("[data-go='1']").hidden = last;
    part("[data-send]").hidden = !last;
    part(".summary").replaceChildren();
    for (const step of steps) {
      const [tone, word] = verdict(step);
      const badge = () => element("span", { className: `badge ${tone}`, textContent: word });
      const shown = step.querySelector(".verdict");
      if (tone === "muted") shown.replaceChildren();
      else if (shown.textContent !== word) shown.replaceChildren(badge());
      step.querySelectorAll("[data-if-failed]").forEach((box) => (box.hidden = !["bad", "warn"].includes(tone)));
      const button = element("button", { type: "button", textContent: `Step ${step.dataset.step} ` });
      button.dataset.go = screens.indexOf(step) - current;
      button.append(badge());
      part(".summary").appendChild(element("li")).append(button);
    }
  }

  function go(by) {
    current += by;
    // A test that is being changed must not be sent by the next retry.
    form.querySelectorAll("[data-restored], [data-unsent], .notice.bad").forEach((notice) => (notice.hidden = true));
    draw();
    keep();
    screens[current].querySelector("h2").focus();
  }

  form.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-go]");
    if (button) go(Number(button.dataset.go));
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input:not([type=file])")) return;
    event.preventDefault(); // Enter in a box must not send half a test.
    if (current < screens.length - 1) go(1);
  });
  form.addEventListener("input", ({ target }) => {
    if (target.closest("[data-step]")) draw();
    keep();
  });

  // The answers are in localStorage, which has written them before a reload can start. Photos need IndexedDB.
  const key = form.dataset.draft && `${PREFIX}${form.dataset.draft} ${location.pathname}${location.search}`;
  const boxes = [...form.elements].filter((box) => box.name && box.type !== "file" && !box.name.startsWith("csrf"));
  const cannotKeep = () => (part("[data-unkept]").hidden = false);
  let photos = [];
  let finished = false;

  function keep() {
    if (!key || finished) return;
    const values = Object.fromEntries(boxes.map(({ name }) => [name, form.elements[name].value]));
    const at = new Date().toLocaleString("sv-SE").slice(0, 16); // This locale writes 2025-12-31 14:05.
    try {
      localStorage.setItem(key, JSON.stringify({ values, current, at, title: form.dataset.title }));
    } catch {
      cannotKeep();
    }
  }

  function storedPhotos(act) {
    return new Promise((resolve, reject) => {
      const opening = indexedDB.open("sisapp");
      opening.onupgradeneeded = () => opening.result.createObjectStore("photos");
      opening.onerror = reject;
      opening.onsuccess = () => {
        const transaction = opening.result.transaction("photos", "readwrite");
        const request = act(transaction.objectStore("photos"));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = reject;
      };
    }).catch(() => void cannotKeep());
  }

  // A camera gives one photo at a time, and the box would forget the earlier ones.
  async function setPhotos(files) {
    photos = files;
    const chosen = new DataTransfer();
    photos.forEach((photo) => chosen.items.add(photo));
    form.elements.photos.files = chosen.files;
    await storedPhotos((store) => (photos.length ? store.put(photos, key) : store.delete(key)));
    part("[data-files]").replaceChildren();
    for (const photo of photos) {
      const remove = element("button", { type: "button", className: "link", textContent: "Remove" });
      remove.onclick = () => setPhotos(photos.filter((other) => other !== photo));
      part("[data-files]").appendChild(element("li")).append(photo.name, remove);
    }
  }

  async function leave(address) {
    finished = true;
    await storedPhotos((store) => store.delete(key));
    try {
      localStorage.removeItem(key);
    } finally {
      location.replace(address);
    }
  }

  // The form's id is among the kept answers, so a test whose answer was lost is not saved twice.
  let timer;
  const retry = () => part("[data-unsent]").hidden || send();
  async function send() {
    clearTimeout(timer);
    const button = part("[data-send]");
    if (button.disabled) return;
    button.disabled = true;
    keep();
    const answer = await fetch(location.href, { method: "POST", body: new FormData(form), headers: { "X-Draft": "1" } })
      .then(async (response) => (response.status > 500 ? null : await response.text()))
      .catch(() => null);
    button.disabled = false;
    part("[data-unsent]").hidden = answer !== null;
    if (answer === null) timer = setTimeout(retry, 15000);
    else if (answer.startsWith('{"saved"')) leave(JSON.parse(answer).saved);
    else form.submit(); // It was refused. An ordinary sending shows why, and the kept answers stay.
  }

  function restore() {
    const draft = JSON.parse(localStorage.getItem(key));
    if (!draft) return;
    for (const [name, value] of Object.entries(draft.values)) {
      if (form.elements[name]) form.elements[name].value = value;
    }
    current = Math.min(draft.current, screens.length - 1);
    part("[data-restored] span").textContent = draft.at;
    part("[data-restored]").hidden = false;
  }

  if ("bound" in form.dataset) {
    const faulty = screens.findIndex((screen) => screen.querySelector(".invalid"));
    current = faulty < 0 ? screens.length - 1 : faulty;
    keep();
  } else if (key) {
    try {
      restore();
    } catch {
      cannotKeep();
    }
  }
  if (key) {
    storedPhotos((store) => store.get(key)).then((kept) => kept && setPhotos(kept));
    form.elements.photos.addEventListener("change", ({ target }) => setPhotos([...photos, ...target.files]));
    part("[data-discard]").onclick = () => confirm("Delete these answers and photos?") && leave(location.href);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      send();
    });
    addEventListener("online", retry);
  }
  draw();
})();
