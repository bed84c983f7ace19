// The upload button. The kernel asks for one piece of a file at a time; see chooser.py.
function render({model, el}) {
  const input = Object.assign(document.createElement("input"), {type: "file", hidden: true});
  const button = document.createElement("button");
  button.className = "jupyter-widgets jupyter-button widget-upload mod-primary";
  el.append(button, input);
  let files = [], upload;

  function label() {
    button.textContent = `${model.get("description")} (${model.get("count")})`;
    button.disabled = model.get("disabled");
    Object.assign(input, {accept: model.get("accept"), multiple: model.get("multiple")});
  }

  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (!input.files.length) return;
    files = [...input.files];
    input.value = ""; // so that the same file can be chosen again, once it is mended
    upload = `${Date.now()} ${Math.random()}`;
    model.send({upload, files: files.map(({name, size}) => ({name, size}))});
  });
  model.on("msg:custom", async (wanted) => {
    if (wanted.upload !== upload) return;
    const file = files[wanted.file];
    try {
      const piece = await file.slice(wanted.start, wanted.end).arrayBuffer();
      model.send({upload: wanted.upload}, undefined, [piece]);
    } catch {
      model.send({upload: wanted.upload}); // with no piece: the file is locked, or has changed
    }
  });
  for (const name of ["description", "count", "disabled", "accept", "multiple"]) model.on(`change:${name}`, label);
  label();
}

export default {render};
