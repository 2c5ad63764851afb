// A widget manager whose models get their states from a tape. The methods in snake case are those that widgets call.
class Manager {
  #tape;
  #listener;
  #models = new Map(); // by id, a promise of each model made so far
  #wanted = new Map(); // by id, the number of the state that each model should have
  #given = new Map(); // and of the one that it has

  // `listener.changed(model)` and `listener.sent(model, message)` hear what a kernel would.
  constructor(tape, listener) {
    this.#tape = tape;
    this.#listener = listener;
  }

  // Calls must not overlap.
  async show(frame) {
    const ids = frame.map((state) => this.#tape.modelOf(state));
    ids.forEach((id, place) => this.#wanted.set(id, frame[place]));
    const behind = ids.filter((id) => this.#models.has(id) && this.#given.get(id) !== this.#wanted.get(id));
    const updates = await Promise.all(behind.map(async (id) => {
      const changes = this.#catchUp(id), model = await this.#models.get(id);
      return [model, await model.constructor._deserialize_state(changes, this)];
    }));
    // A slider measures its read-out, which lays the page out. So it comes last, and that layout serves all.
    const isSlider = ([model]) => Number(/Slider/.test(model.get("_model_name")));
    for (const [model, changes] of updates.sort((one, other) => isSlider(one) - isSlider(other))) this.set(model, changes);
  }

  // A change that is ours, and not the reader's.
  set(model, changes) {
    model.setting = true;
    model.set_state(changes);
    model.setting = false;
  }

  // The traits in which a model differs from its wanted state.
  #catchUp(id) {
    const before = this.#given.has(id) ? this.#tape.traitsOf(this.#given.get(id)) : {};
    const after = Object.entries(this.#tape.traitsOf(this.#wanted.get(id)));
    this.#given.set(id, this.#wanted.get(id));
    const changed = after.filter(([name, value]) => before[name] !== value);
    const changes = Object.fromEntries(changed.map(([name, value]) => [name, this.#tape.value(value)]));
    // A slider would round a recorded value to its step. dials.js decides where it stops.
    if ("step" in changes && /Slider/.test(this.#tape.value(Object.fromEntries(after)._model_name))) changes.step = undefined;
    return changes;
  }

  async #make(id) {
    const state = this.#catchUp(id), Model = libraries[state._model_module][state._model_name];
    const model = new Model(await Model._deserialize_state(state, this), { model_id: id, widget_manager: this });
    if ("step" in state) model.attributes.step = state.step; // in place of the default
    Object.assign(model, { comm_live: true, save_changes: nothing, send: (message) => this.#listener.sent(model, message) });
    // Not "change", which ipywidgets drops if a slider rounds the value. The answer waits, lest it be lost likewise.
    for (const trait of ["value", "index"])
      model.on(`change:${trait}`, () => model.setting || queueMicrotask(() => this.#listener.changed(model)));
    return model;
  }

  has_model(id) {
    return this.#models.has(id);
  }

  get_model(id) {
    if (!this.#models.has(id)) this.#models.set(id, this.#make(id));
    return this.#models.get(id);
  }

  create_view(model, options = {}) {
    const id = libraries["@jupyter-widgets/base"].uuid();
    model.views[id] = (async () => {
      const view = new libraries[model.get("_view_module")][model.get("_view_name")]({ model, options });
      view.once("remove", () => delete model.views[id]);
      await view.render();
      return view;
    })();
    return model.views[id];
  }

  callbacks() {
    return {};
  }

  inline_sanitize(text) {
    return Object.assign(document.createElement("span"), { textContent: text }).innerHTML;
  }
}
