// One figure. It takes the kernel's place: it hears the reader's moves, and shows the recorded frame for each.
const KEYS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 5, PageDown: -5, End: Infinity, Home: -Infinity };

class Figure {
  #drawing = Promise.resolve();
  #models = new Map(); // by id, those of the controls

  constructor(tape) {
    this.tape = tape;
    this.manager = new Manager(tape, this);
  }

  async attach(element) {
    await this.showStep(this.tape.opening);
    const view = await this.manager.create_view(await this.manager.get_model(this.tape.root));
    libraries["@jupyter-widgets/base"].JupyterLuminoWidget.attach(view.luminoWidget, element);
    element.addEventListener("keydown", (event) => this.keyPressed(event), { capture: true });
  }

  showStep(index) {
    for (const play of this.step?.plays ?? []) this.#models.get(play)?.pause();
    this.index = index;
    this.step = this.tape.steps[index];
    this.shots = new Shots(this.step);
    return this.show(this.step.shots[0]);
  }

  // Of several shots that are asked for while one is being drawn, only the last is.
  show(shot) {
    this.shot = shot;
    this.onmove?.();
    return (this.#drawing = this.#drawing.then(async () => {
      if (shot !== this.shot) return;
      const { dials, plays } = this.step;
      await this.manager.show(shot.frame);
      const onShow = new Set(shot.frame.map(this.tape.modelOf));
      for (const id of [...dials.map(({ model }) => model), ...plays])
        if (onShow.has(id)) this.#models.set(id, await this.manager.get_model(id));
      this.placeDials();
    }).catch(reportError));
  }

  // A control always shows the position that is drawn, wherever the reader left it.
  placeDials() {
    this.step.dials.forEach(({ model: id, kind, trait }, dial) => {
      const model = this.#models.get(id), range = kind === "typed" ? this.shots.ranges[dial] : {};
      if (model && kind !== "draws") this.manager.set(model, { ...range, [trait]: this.shot.positions[dial] });
    });
  }

  dialOf(id) {
    return this.step.dials.findIndex(({ model }) => model === id);
  }

  changed(model) {
    if (this.step.plays.includes(model.model_id)) return this.playOn(model);
    const dial = this.dialOf(model.model_id), { kind, trait } = this.step.dials[dial] ?? {};
    if (dial < 0 || kind === "draws") return;
    const position = model.get(trait);
    // A slider answers a new value with the same, but for rounding.
    if (this.shots.gap(dial, position, this.shot.positions[dial]) > 1e-9) this.show(this.shots.nearest(this.shot, dial, position));
  }

  sent(model, message) {
    const id = model.model_id, date = this.dialOf(this.step.date);
    if (message.event === "click") this.pressed(id);
    else if (date >= 0 && this.step.datedPanels.includes(message.panel)) this.show(this.shots.nearest(this.shot, date, message.x));
  }

  pressed(button) {
    const moves = { [this.tape.back]: this.index - 1, [this.tape.next]: this.index + 1, [this.step.restart]: 0 };
    if (!(button in moves)) this.show(this.shots.afterPress(this.shot, button));
    else if (this.tape.steps[moves[button]]) this.showStep(moves[button]);
  }

  // As base/play.py does: on from wherever the date is, and from its end back to the start.
  playOn(play) {
    if (play.get("value") === 0) return; // what Stop sends
    const date = this.dialOf(this.step.date), onward = (from) => this.shots.further(from, date, 1);
    const next = onward(this.shot) === this.shot ? this.shots.further(this.shot, date, -Infinity) : onward(this.shot);
    this.show(next);
    if (onward(next) === next) play.pause();
  }

  // An arrow key moves a slider by a whole frame.
  async keyPressed(event) {
    if (!(event.key in KEYS) || !event.target.matches(".noUi-handle")) return;
    event.preventDefault();
    event.stopPropagation();
    for (const [id, model] of this.#models)
      for (const view of await Promise.all(Object.values(model.views)))
        if (view.el.contains(event.target) && this.dialOf(id) >= 0 && !model.get("disabled"))
          this.show(this.shots.further(this.shot, this.dialOf(id), KEYS[event.key]));
  }
}
