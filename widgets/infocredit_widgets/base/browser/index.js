// What ipywidgets and bqplot leave undone in the browser. __init__.py declares the model; none of this needs a kernel.
import { fitAxisTitles, fitPlots, rewriteTicks } from "./axes.js";
import { takeBatches } from "./batch.js";
import { offerExports } from "./exports.js";
import { offerFullScreen } from "./full_screen.js";
import { offerHelp } from "./help.js";
import { highlightCurves } from "./highlight.js";
import { placeLabels } from "./labels.js";
import { followPointer } from "./pointer.js";
import { keepFocus, nameParts } from "./screen_readers.js";
import { followFingers } from "./touch.js";
import { acceptTypedValues } from "./typed_values.js";

// One copy serves the page: each further one would restyle all of it.
function addStylesheet(css) {
  const style = document.getElementById("ic-style") ?? Object.assign(document.createElement("style"), { id: "ic-style" });
  if (style.textContent !== css) document.head.append(Object.assign(style, { textContent: css }));
}

// A view is rendered before it is put into its box. Only a custom element is told when that happens.
function arrivalInPage(el) {
  if (!customElements.get("ic-arrival"))
    customElements.define("ic-arrival", class extends HTMLElement { connectedCallback() { this.arrived(); } });
  return new Promise((arrived) => el.append(Object.assign(document.createElement("ic-arrival"), { arrived })));
}

// The panels that `state` describes, with bqplot's models in place of their ids.
async function withModels(state) {
  const find = (id) => state.widget_manager.get_model(id);
  const panels = Object.entries(state.get("panels")).map(async ([name, panel]) => {
    const layers = await Promise.all(panel.layers.map(async (layer) => ({ ...layer, mark: await find(layer.mark) })));
    return [name, { ...panel, figure: await find(panel.figure), layers }];
  });
  return Object.fromEntries(await Promise.all(panels));
}

function lookAfter(root, state, signal) {
  let panels = {}, frame = 0;
  const widget = {
    root,
    state,
    signal,
    panels: () => panels,
    models: () => Object.values(panels).flatMap(({ figure }) => [figure, ...figure.get("axes"), ...figure.get("marks")]),
    find: (selector) => root.querySelector(selector),
    on: (type, selector, act) =>
      root.addEventListener(type, (event) => {
        const target = event.target.closest?.(selector);
        if (target) act(target, event);
      }, { capture: true, passive: false, signal }),
  };
  acceptTypedValues(widget);
  keepFocus(widget);
  offerHelp(widget);
  // A button whose meaning changes when it is pressed ignores the second click of a double click.
  widget.on("click", ".ic-once", (_, event) => event.detail > 1 && event.stopPropagation());
  const saveArrivedFile = offerExports(widget);

  // Each of these gives a function that brings its work up to date with the plots, and is idle while not in use.
  const updates = [offerFullScreen, highlightCurves, followPointer, followFingers, fitPlots, fitAxisTitles, placeLabels].map((start) => start(widget));
  function plotsChanged() {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      for (const update of updates) update();
    });
  }

  function modelChanged(model) {
    rewriteTicks(model);
    plotsChanged();
  }

  const watched = new Set();
  async function panelsChanged() {
    const described = state.get("panels"), found = await withModels(state);
    if (signal.aborted || described !== state.get("panels")) return;
    panels = found;
    for (const model of widget.models()) if (!watched.has(model)) watched.add(model.on("change", modelChanged));
    plotsChanged();
  }
  state.on("change:panels", panelsChanged);

  const arrivals = new MutationObserver((changes) => {
    plotsChanged();
    if (changes.every((change) => change.target.closest("svg, .ic-readout"))) return;
    nameParts(widget);
    saveArrivedFile();
  });
  arrivals.observe(root, { childList: true, subtree: true });
  nameParts(widget);
  const resizes = new ResizeObserver(plotsChanged);
  resizes.observe(root);

  signal.addEventListener("abort", () => {
    resizes.disconnect();
    arrivals.disconnect();
    state.off("change:panels", panelsChanged);
    for (const model of watched) model.off("change", modelChanged);
  });
  return panelsChanged();
}

export default {
  async render({ model, el, signal }) {
    addStylesheet(model.get("stylesheet"));
    const state = await model.widget_manager.get_model(model.get("state").replace("IPY_MODEL_", ""));
    takeBatches(state);
    await arrivalInPage(el);
    if (signal.aborted) return;
    const root = el.parentElement;
    root.dataset.ready = "true";
    await lookAfter(root, state, signal);
  },
};
