// What ipywidgets and bqplot leave undone in the browser. This runs once for each widget, with `this` inside it.
// It reports the pointer to Python through a hidden text box (see inbox.py), and Python does the rest.
const root = this.closest(".ic-widget");
if (this.media) {
  // Under Voilà one copy of the stylesheet serves the page: each further one would restyle all of it.
  if (!document.getElementById("ic-style"))
    document.head.append(Object.assign(document.createElement("style"), { id: "ic-style", textContent: this.textContent }));
}
if (!root || root.dataset.ready) return;
root.dataset.ready = "true";

const find = (selector) => root.querySelector(selector);
const on = (type, selector, act) =>
  root.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) act(target, event);
  }, true);

// Messages to a busy kernel are merged, the last one winning, so each repeats what came before.
const told = {};
function tell(news) {
  const box = find(".ic-inbox input");
  if (!box) return;
  box.value = JSON.stringify(Object.assign(told, news));
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

// Pointing and clicking

function placeOf(figure, event) {
  const area = figure.querySelector(".plotarea_events")?.getBoundingClientRect();
  const overlay = figure.parentElement.querySelector(".ic-overlay");
  if (!area || !overlay) return null;
  const x = (event.clientX - area.left) / area.width, y = (area.bottom - event.clientY) / area.height;
  return x >= 0 && x <= 1 && y >= 0 && y <= 1 ? [overlay.dataset.panel, x, y] : null;
}

function stopPointing() {
  if (told.point) tell({ point: null });
  find(".ic-reading")?.removeAttribute("data-shown");
}

on("pointermove", ".bqplot", (figure, event) => {
  const point = event.buttons ? null : placeOf(figure, event), reading = find(".ic-reading");
  if (!point || !reading) return stopPointing();
  const frame = root.getBoundingClientRect(), x = event.clientX - frame.left;
  reading.style.left = `${x}px`;
  reading.style.top = `${event.clientY - frame.top + root.scrollTop}px`;
  reading.dataset.shown = x > frame.width / 2 ? "left" : "right";
  tell({ point });
});
on("pointerleave", ".bqplot", (figure, event) => event.target === figure && stopPointing());

let pressedAt = [0, 0];
on("pointerdown", ".bqplot", (_, event) => (pressedAt = [event.clientX, event.clientY]));
on("click", ".bqplot", (figure, event) => {
  const place = placeOf(figure, event), dragged = Math.hypot(event.clientX - pressedAt[0], event.clientY - pressedAt[1]) > 4;
  if (place && !dragged) tell({ click: [...place, Date.now()] });
});

let refocus = null; // a legend is drawn anew when a curve is picked
const pick = (entry) => tell({ pick: [entry.dataset.curve, Date.now()] });
on("click", "[data-curve]", pick);
on("keydown", "[data-curve]", (entry, event) => {
  if (event.key !== "Enter" && event.key !== " ") return;
  event.preventDefault();
  event.stopPropagation();
  refocus = [entry.closest(".widget-html"), entry.dataset.curve];
  pick(entry);
});

// Typed read-outs. ipywidgets would read "40%" as 40 and "0,5" as 0, and clip either to the slider's range.

function meaning(typed, shown, { min, max }) {
  const [, digits, percentSign] = typed.replace(/\s/g, "").replace("−", "-").match(/^(.*?)(%?)$/);
  const inPercent = shown.endsWith("%"), slack = 1e-9 * (max - min);
  const fits = (value) => value >= min - slack && value <= max + slack;
  const numbers = [];
  if (/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(digits)) numbers.push(Number(digits.replace(",", ".")));
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits)) numbers.push(Number(digits.replaceAll(",", "")));
  const values = numbers.map((number) => {
    if (!inPercent) return percentSign ? NaN : number;
    // A bare 0.4 is 40%, unless 0.4% is a value that this read-out could show.
    const decimals = shown.match(/\.(\d+)/)?.[1].length ?? 0;
    const couldShow = fits(number / 100) && Number(number.toFixed(decimals)) === number;
    return !percentSign && !couldShow && Math.abs(number) < 1 && fits(number) ? number : number / 100;
  }).filter(fits);
  return values.length === 1 ? values[0] : null;
}

function refuse(slider, typed, shown, { min, max }) {
  const write = (value) => (shown.endsWith("%") ? `${+(100 * value).toPrecision(6)}%` : +value.toPrecision(6));
  const message = Object.assign(document.createElement("div"), { className: "ic-refusal" });
  message.setAttribute("role", "alert");
  message.textContent = `“${typed.slice(0, 20)}” was not used. Type a number from ${write(min)} to ${write(max)}.`;
  slider.append(message);
  setTimeout(() => message.remove(), 5000);
}

const shownIn = new WeakMap();
function commit(readout) {
  const slider = readout.closest(".widget-slider"), typed = readout.textContent.trim(), shown = shownIn.get(readout);
  const options = slider.querySelector(".noUi-target")?.noUiSlider?.options;
  if (!options || shown === undefined) return;
  slider.querySelector(".ic-refusal")?.remove();
  const untouched = typed === shown || typed === "", value = untouched ? null : meaning(typed, shown, options.range);
  if (value === null && !untouched) refuse(slider, typed, shown, options.range);
  // Given an empty text, ipywidgets puts the old value back.
  readout.textContent = value === null ? "" : +(options.step === 1 ? Math.round(value) : value).toPrecision(12);
  setTimeout(() => readout.textContent && shownIn.set(readout, readout.textContent.trim()));
}
on("focus", ".widget-readout", (readout) => shownIn.set(readout, readout.textContent.trim()));
on("blur", ".widget-readout", (readout) => {
  // ipywidgets would leave the typed text on show, and unused.
  if (readout.textContent.trim() !== shownIn.get(readout))
    readout.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", keyCode: 13, bubbles: true }));
});
on("keydown", ".widget-readout", (readout, event) => event.key === "Enter" && commit(readout));

// The full screen. A browser that has none for an element, as on an iPhone, gets the whole window.

function fill(full) {
  const [width, height] = root.classList.contains("ic-small") ? [1000, 520] : [1100, 660];
  const scale = full ? Math.max(1, Math.min(innerWidth / width, innerHeight / height)).toFixed(2) : "1";
  root.toggleAttribute("data-full", full);
  root.style.setProperty("--ic-px", `${scale}px`);
  root.style.setProperty("--ic-zoom", scale);
  const button = find(".ic-full-screen"), label = full ? "Leave full screen" : "Full screen";
  if (button && button.textContent !== label) button.textContent = label;
  if ((told.scale ?? 1) !== +scale) tell({ scale: +scale });
}
const isFull = () => root.hasAttribute("data-full");
on("click", ".ic-full-screen", () => {
  if (document.fullscreenElement) document.exitFullscreen();
  else if (isFull() || !document.fullscreenEnabled) fill(!isFull());
  else root.requestFullscreen().catch(() => fill(true));
});
root.addEventListener("fullscreenchange", () => fill(document.fullscreenElement === root));
new ResizeObserver(() => isFull() && fill(true)).observe(root);

// The file and the link

let awaitingFile = false;
on("click", ".ic-csv", () => (awaitingFile = true));
on("click", ".ic-copy", async (button) => {
  const link = find("a.ic-link");
  try {
    await navigator.clipboard.writeText(link.href);
  } catch {
    // Browsers keep the clipboard from pages that are served without HTTPS.
    link.textContent = link.href;
    getSelection().selectAllChildren(link);
    if (!document.execCommand("copy")) return void (button.textContent = "Press Ctrl+C");
  }
  button.textContent = "Copied";
});

// Names for screen readers, given again whenever parts arrive

function give(element, attributes) {
  for (const [name, value] of Object.entries(attributes))
    if (element && value && element.getAttribute(name) !== value) element.setAttribute(name, value);
}

function attend() {
  for (const slider of root.querySelectorAll(".widget-slider")) {
    const label = slider.querySelector(".widget-label")?.textContent.trim(), readout = slider.querySelector(".widget-readout");
    give(slider.querySelector(".noUi-handle"), { "aria-label": label, "aria-valuetext": readout?.textContent });
    give(readout, { role: "textbox", "aria-label": `${label}, typed` });
  }
  for (const play of root.querySelectorAll(".widget-play"))
    ["Play or pause", "Stop", "Repeat"].forEach((name, place) => give(play.children[place], { "aria-label": name, title: name }));
  for (const menu of root.querySelectorAll("select[title]")) give(menu, { "aria-label": menu.title });
  for (const overlay of root.querySelectorAll(".ic-overlay"))
    give(overlay.closest(".ic-panel")?.querySelector(".bqplot"), { role: "img", "aria-label": overlay.dataset.alt });
  give(find(".ic-sentence"), { role: "status", "aria-live": "polite" });
  give(find(".ic-steps"), { "aria-live": "polite" });
  if (isFull()) fill(true);
  if (awaitingFile && find("a[download]:not([data-saved])")) {
    awaitingFile = false;
    find("a[download]").dataset.saved = "true";
    find("a[download]").click();
  }
  if (refocus && !refocus[0].contains(document.activeElement)) {
    [...refocus[0].querySelectorAll("[data-curve]")].find((entry) => entry.dataset.curve === refocus[1])?.focus();
    refocus = null;
  }
}
new MutationObserver((changes) => changes.some((change) => !change.target.closest("svg")) && attend())
  .observe(root, { childList: true, subtree: true });
attend();
