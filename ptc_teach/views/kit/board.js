// Draws the frames that board.py describes, and sends the user's actions back.
window.ptcBoard = (() => {
  const PLAY_PAUSE_MS = 800;
  const LOOK_PAUSE_MS = 1600; // a drawing takes longer to read

  // Make `node`'s children like `model`'s, keeping the elements: focus, drags and charts survive.
  function morph(node, model) {
    const wanted = [...model.childNodes];
    wanted.forEach((fresh, i) => {
      const old = node.childNodes[i];
      if (!old) return node.append(fresh);
      if (old.nodeName !== fresh.nodeName || old.dataset?.plot !== fresh.dataset?.plot)
        return old.replaceWith(fresh);
      if (old.nodeType === Node.TEXT_NODE) {
        if (old.data !== fresh.data) old.data = fresh.data;
        return;
      }
      if ((old instanceof SVGElement || old.nodeName === "OPTION") && old.isEqualNode(fresh)) return;
      const moved = old.dataset.action !== fresh.dataset.action;
      const value = fresh.value;
      const changed = moved || old.getAttribute("value") !== fresh.getAttribute("value");
      for (const {name} of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
      for (const {name, value} of fresh.attributes)
        if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      if (!old.dataset.plot) morph(old, fresh);
      const typing = old.type === "number" && old === document.activeElement && !changed;
      if (old.matches("input, select") && !old.busy && !typing) old.value = value;
    });
    while (node.childNodes.length > wanted.length) node.lastChild.remove();
  }

  function styled(spec, box) {
    const {color, fontSize, fontFamily} = getComputedStyle(box);
    const small = Math.round(parseFloat(fontSize) * 0.8);
    const text = {labelColor: color, titleColor: color, labelFontSize: small, titleFontSize: small};
    const lines = {gridColor: "#8888882e", domainColor: "#888", tickColor: "#888"};
    const config = spec.config;
    return {
      ...spec,
      width: box.clientWidth,
      height: box.clientHeight,
      padding: 2,
      autosize: {type: "fit", contains: "padding"},
      background: "transparent",
      config: {
        ...config,
        aria: false,
        font: fontFamily,
        title: {...config.title, color, subtitleColor: color, fontSize: small + 2, offset: 3, frame: "bounds", limit: {expr: "containerSize()[0] - 8"}},
        text: {color, fontSize: small},
        axis: {...config.axis, ...text, ...lines},
        legend: {...config.legend, ...text, offset: 2, columnPadding: 8},
      },
    };
  }

  // A row that holds lists stands for one row per item. Vega's own flatten would redo all rows.
  function flattened(row) {
    const lists = Object.keys(row).filter((field) => Array.isArray(row[field]));
    if (!lists.length) return [{...row}];
    return row[lists[0]].map((_, k) => {
      const cell = {...row};
      for (const field of lists) cell[field] = row[field][k];
      return cell;
    });
  }

  // One chart. It is embedded again only when its description, size or theme changes.
  class Plot {
    constructor(box, pick) {
      Object.assign(this, {box, pick});
    }

    async draw({spec: key, data}, specOf) {
      const {box} = this;
      if (!box.clientWidth) return; // hidden; the resize observer calls again
      const {color, fontSize} = getComputedStyle(box);
      const look = [key, box.clientWidth, box.clientHeight, color, fontSize].join();
      if (look !== this.look) {
        const spec = styled(structuredClone(specOf(key)), box);
        spec.datasets = {...spec.datasets};
        for (const name in data) spec.datasets[name] = [];
        for (const layer of spec.layer ?? [])
          if (layer.transform && layer.data?.name in data) layer.transform = layer.transform.filter((t) => !t.flatten);
        const holder = document.createElement("div");
        holder.setAttribute("aria-hidden", "true"); // the box has the label, the narration the figures
        const options = {renderer: spec.usermeta?.renderer ?? "svg", actions: false, logLevel: 1};
        const fresh = await vegaEmbed(holder, spec, options);
        this.close();
        box.replaceChildren(holder);
        Object.assign(this, {look, embedded: fresh, rows: {}, laidOut: false});
        fresh.view.addEventListener("click", (_, item) => item?.datum?.pick && this.pick(item.datum.pick));
      }
      const {view} = this.embedded;
      for (const [name, rows] of Object.entries(data)) {
        // Only the rows that differ are swapped, so a late step costs no more than an early one.
        const before = this.rows[name] ?? new Map();
        const after = new Map();
        const added = [];
        for (const row of rows) {
          let text = JSON.stringify(row);
          while (after.has(text)) text += " ";
          if (!before.has(text)) added.push(flattened(row));
          after.set(text, before.get(text) ?? added.at(-1));
        }
        const gone = [...before].filter(([text]) => !after.has(text)).flatMap(([, cells]) => cells);
        if (added.length || gone.length) view.change(name, view.changeset().remove(gone).insert(added.flat()));
        this.rows[name] = after;
      }
      // A new layout repaints everything. The dense charts are on canvas, and their axes stay put.
      await (this.laidOut && box.querySelector("canvas") ? view : view.resize()).runAsync();
      this.laidOut = true;
    }

    close() {
      this.embedded?.finalize();
    }
  }

  // The stages of a drawing. All are in the page already, so they play with no kernel.
  class Stages {
    constructor(root) {
      this.root = root;
    }

    get slider() {
      return this.root.querySelector("input[data-stage]");
    }

    show(stage) {
      const {slider} = this;
      if (!slider) return;
      slider.value = stage;
      this.stage = Number(slider.value); // the slider keeps it within its ends
      for (const part of this.root.querySelectorAll("[data-first]")) {
        const seen = part.dataset.first <= this.stage && this.stage <= part.dataset.last;
        part.setAttribute("display", seen ? "inline" : "none");
      }
    }

    // `move` is "watch", or a number of stages to go on by.
    move(move) {
      const watching = this.stop();
      if (move !== "watch") return this.show(Number(this.slider.value) + Number(move));
      if (watching) return;
      this.show(0);
      this.timer = setInterval(() => {
        if (this.stage < this.slider?.max) this.show(this.stage + 1);
        else this.stop();
      }, LOOK_PAUSE_MS);
    }

    stop() {
      const {timer} = this;
      clearInterval(timer);
      this.timer = undefined;
      return timer !== undefined;
    }

    // A new frame opens on its own stage. One that is only drawn again keeps the user's.
    follow(serial) {
      if (serial !== this.serial) {
        this.stop();
        Object.assign(this, {serial, stage: undefined});
      } else if (this.stage !== undefined) {
        this.show(this.stage);
      }
    }
  }

  // `port` has frame(), spec(key) and send(action, value). Call redraw() when the frame changes.
  function mount(host, port, large) {
    const root = host.appendChild(document.createElement("div"));
    root.className = `ptc-board tex2jax_ignore mathjax_ignore${large ? " ptc-large" : ""}`;
    root.tabIndex = 0;
    root.setAttribute("role", "group");
    root.setAttribute("aria-label", "Interactive view. The arrow keys step where there are steps.");
    root.dataset.lmSuppressShortcuts = "true"; // keep JupyterLab's own keys out
    const alert = root.appendChild(document.createElement("p"));
    alert.className = "ptc-error";
    alert.setAttribute("role", "alert");
    const body = root.appendChild(document.createElement("div"));
    body.className = "ptc-body";
    const plots = new Map();
    const stages = new Stages(root);
    let playing = false, timer, drawing = false, stale = false, waiting = false, latest, followed;

    const enabled = (control) => control && control.getAttribute("aria-disabled") !== "true";
    const press = (control) => send(control.dataset.action, control.dataset.value);

    function send(action, value) {
      waiting = true;
      port.send(action, value);
    }

    function play(on) {
      playing = on && enabled(root.querySelector("[data-next]"));
      clearTimeout(timer);
      const button = root.querySelector("[data-action=play]");
      if (button) button.textContent = playing ? "Pause" : "Play";
    }

    async function draw() {
      const frame = port.frame();
      const template = document.createElement("template");
      template.innerHTML = frame.parts.join("");
      morph(body, template.content);
      stages.follow(frame.serial);
      if (!root.contains(document.activeElement) && root.hadFocus) root.focus({preventScroll: true});
      root.hadFocus = false;
      alert.textContent = frame.error ?? "";
      play(playing && !frame.error);
      for (const [box, plot] of plots) if (!root.contains(box)) plots.delete(box), plot.close();
      for (const box of root.querySelectorAll("[data-plot]")) {
        if (!plots.has(box)) plots.set(box, new Plot(box, (pick) => port.live && send("pick", pick)));
        await plots.get(box).draw(frame.plots[box.dataset.plot], port.spec);
      }
      root.dataset.drawn = frame.serial;
      if (frame.again && !frame.error && followed !== frame.serial && !waiting) {
        followed = frame.serial;
        send(frame.again, "");
      } else if (playing) {
        const pause = root.querySelector(".ptc-drawing") ? LOOK_PAUSE_MS : PLAY_PAUSE_MS;
        timer = setTimeout(() => press(root.querySelector("[data-next]")), pause);
      }
    }

    async function redraw() {
      stale = true;
      if (drawing) return;
      drawing = true;
      try {
        while (stale) {
          stale = false;
          root.hadFocus = root.contains(document.activeElement);
          await draw();
        }
      } catch (error) {
        alert.textContent = `The view could not be drawn: ${error.message}`;
      } finally {
        drawing = false;
      }
    }

    // While a slider is dragged, only its latest position waits for the kernel.
    function answered() {
      waiting = false;
      if (latest) {
        const control = latest;
        latest = null;
        send(control.dataset.action, control.value);
      } else {
        for (const control of root.querySelectorAll("input[type=range]")) control.busy = false;
      }
      redraw();
    }

    function activate(button) {
      if (!enabled(button)) return;
      const {action, stage} = button.dataset;
      if (stage) {
        play(false);
        stages.move(stage);
      } else if (action === "play") {
        play(!playing);
        if (playing) press(root.querySelector("[data-next]"));
      } else if (action === "projector") {
        document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen();
      } else {
        if (action !== "tab") play(false);
        press(button);
      }
    }

    root.addEventListener("click", ({target}) => {
      const button = target.closest("button");
      if (!target.closest("input, select, label")) (button ?? root).focus({preventScroll: true});
      activate(button);
    });
    root.addEventListener("input", ({target}) => {
      if (target.type !== "range") return;
      play(false);
      if (target === stages.slider) return stages.stop(), stages.show(target.value);
      target.busy = true;
      waiting ? (latest = target) : send(target.dataset.action, target.value);
    });
    root.addEventListener("change", ({target}) => {
      if (target.type !== "range") send(target.dataset.action, target.value);
    });
    root.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      event.stopPropagation(); // or the notebook takes Enter and the arrows for itself
      if (event.target.matches("input, select")) return;
      const button = root.querySelector(`[data-key="${CSS.escape(event.key)}"]`);
      if (!button) return;
      event.preventDefault();
      activate(button);
    });

    const sizes = new ResizeObserver(redraw);
    sizes.observe(root);
    const themes = new MutationObserver(() => setTimeout(redraw, 50));
    for (const element of [document.body, document.documentElement])
      themes.observe(element, {attributeFilter: ["data-jp-theme-name", "data-theme"]});
    redraw();
    return {
      answered,
      close() {
        play(false);
        stages.stop();
        sizes.disconnect();
        themes.disconnect();
        for (const plot of plots.values()) plot.close();
      },
    };
  }

  function live({model, el}) {
    const specs = {};
    const port = {
      live: true,
      frame() {
        Object.assign(specs, JSON.parse(model.get("specs") || "{}"));
        return JSON.parse(model.get("shown"));
      },
      spec: (key) => specs[key],
      send: (action, value) => model.send({action, value}),
    };
    const board = mount(el, port, model.get("large"));
    model.on("change:shown", board.answered);
    return board.close;
  }

  function staticForm(el, {start, frames, pool, specs}, large) {
    function unpack(place) {
      const item = pool[place];
      if (item.list) return item.list.map(unpack);
      if (Array.isArray(item)) return item[0];
      return Object.fromEntries(Object.entries(item.map).map(([name, part]) => [name, unpack(part)]));
    }
    const keyOf = (state) => Object.values(state).join("|");
    let state = start, serial = 1;
    const port = {
      frame: () => ({...unpack(frames[keyOf(state)]), serial}),
      spec: (key) => specs[key],
      send(action, value) {
        // If the rest of the state makes no sense with the new value, one part of it starts over.
        const wanted = {...state, [action]: value};
        const resets = Object.keys(start).filter((name) => name !== action).reverse();
        const options = [wanted, ...resets.map((name) => ({...wanted, [name]: start[name]}))];
        state = options.find((option) => keyOf(option) in frames) ?? {...start, [action]: value};
        serial += 1;
        board.answered();
      },
    };
    const board = mount(el, port, large);
  }

  return {live, static: staticForm};
})();
