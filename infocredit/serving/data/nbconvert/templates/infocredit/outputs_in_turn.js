// Comes between Voilà and the socket on which each cell's outputs arrive.
{
  const LONGEST_WAIT_MS = 2000;
  let plotAwaited = false;

  // When a widget is still on its way, Voilà drops the outputs that follow it in its cell. So hand them over singly.
  function handOver(message, receive) {
    const outputs = message.payload.output_cell?.outputs ?? [];
    if (outputs.length < 2) return receive({ data: JSON.stringify(message) });
    for (const [place, output] of outputs.entries()) {
      const next = outputs[place + 1];
      if (output.output_type === "stream" && next?.name === output.name) {
        next.text = output.text + next.text; // a table that is printed slowly stays one block
        continue;
      }
      message.payload.output_cell.outputs = [output];
      receive({ data: JSON.stringify(message) });
    }
  }

  // Widgets that arrive together are drawn together, so later cells wait for the page's first plot.
  async function awaitFirstPlot(index) {
    const cell = document.querySelector(`[cell-index="${index + 1}"]`), end = performance.now() + LONGEST_WAIT_MS;
    while (cell && performance.now() < end && !cell.querySelector("path.line")) {
      if (cell.querySelector(".jupyter-widgets") && !cell.querySelector(".ic-widget")) return; // it has no plot
      await new Promise((done) => setTimeout(done, 20));
    }
    plotAwaited = true;
    await new Promise((done) => setTimeout(done, 50)); // time to paint it
  }

  window.WebSocket = class extends WebSocket {
    set onmessage(receive) {
      let earlier = Promise.resolve();
      super.onmessage = !receive || !this.url.includes("/voila/execution/") ? receive : (event) => {
        const message = JSON.parse(event.data), outputs = message.payload.output_cell?.outputs ?? [];
        const hasWidget = outputs.some((output) => output.data?.["application/vnd.jupyter.widget-view+json"]);
        earlier = earlier.then(() => {
          handOver(message, receive);
          if (hasWidget && !plotAwaited) return awaitFirstPlot(message.payload.cell_index);
        }).catch(console.error);
      };
    }
  };
}
