// The other end of batch.py: gives each model its part of a batch, as if that had come in a message of its own.

export function takeBatches(state) {
  if (state.takesBatches) return; // one listener serves all the views, and outlives them
  state.takesBatches = true;
  const manager = state.widget_manager;
  async function update([id, traits]) {
    const model = await manager.get_model(id);
    model.state_change = model.state_change
      .then(async () => model.set_state(await model.constructor._deserialize_state(traits, manager)))
      .catch(reportError);
  }
  state.on("change:batch", () => Object.entries(state.get("batch").states).filter(([id]) => manager.has_model(id)).forEach(update));
  state.send({ listening: true }, {});
}
