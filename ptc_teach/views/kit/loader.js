// Loads Vega and board.js once for the whole page, and apart from this module and the kernel's state.
// They are a megabyte, and on a busy machine that misses two limits of two seconds: anywidget's for
// loading a module, and JupyterLab's for restoring the widgets of a page that is reloaded.
const shared = ((window.ptcScripts ??= {})["VERSION"] ??= {});

function scriptOf(model) {
  return new Promise((resolve) => {
    if (model.get("script")) return resolve(model.get("script"));
    model.on("change:script", () => model.get("script") && resolve(model.get("script")));
    model.send({script: "wanted"});
  });
}

async function load(script) {
  const url = URL.createObjectURL(new Blob([script], {type: "text/javascript"}));
  await import(url);
  URL.revokeObjectURL(url);
  return window.ptcBoard;
}

function initialize({model}) {
  const acknowledge = () => model.get("script") && model.send({script: "received"});
  model.on("change:script", acknowledge);
  acknowledge();
}

function render(view) {
  let close, closed = false;
  (async () => {
    const script = shared.board ? "" : await scriptOf(view.model);
    const board = await (shared.board ??= load(script));
    if (!closed) close = board.live(view);
  })();
  return () => {
    closed = true;
    close?.();
  };
}

export default {initialize, render};
