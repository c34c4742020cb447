// Drives the cytoscape instance of the ipycytoscape view that shares this view's stage.

const REST_MS = 180;

// The one place that relies on ipycytoscape's internals.
function cytoscapeBeside(el) {
  return el.closest(".lagnet-stage")?.querySelector(".custom-widget")?._cyreg?.cy;
}

function child(parent, tag, className, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

class GraphView {
  constructor(model, el, cy, signal) {
    Object.assign(this, { model, cy, stage: el.closest(".lagnet-stage"), elements: new Map(), pending: new Set() });
    this.beneath = child(el, "canvas", "lagnet-beneath");
    this.above = child(el, "canvas", "lagnet-above");
    this.message = child(el, "div", "lagnet-empty");
    this.tooltip = child(el, "div", "lagnet-tooltip lagnet-hidden");
    this.addZoomButtons(child(el, "div", "lagnet-zoom"));
    this.stage.lagnetView = this;
    this.followPointer(signal);

    const changed = () => this.request("frame");
    const events = ["scene", "colours", "significant", "frame"].map((name) => `change:${name}`);
    events.forEach((event) => model.on(event, changed));
    const resizes = new ResizeObserver(changed);
    resizes.observe(this.stage);
    // A theme's stylesheet arrives some time after the page announces it.
    const themes = setInterval(() => this.checkTheme(), 400);
    signal.addEventListener("abort", () => {
      events.forEach((event) => model.off(event, changed));
      resizes.disconnect();
      clearInterval(themes);
      clearTimeout(this.resting);
      cancelAnimationFrame(this.animation);
      cy.destroy();
    });
  }

  addZoomButtons(bar) {
    const zoomBy = (factor) => () => {
      const renderedPosition = { x: this.cy.width() / 2, y: this.cy.height() / 2 };
      this.cy.zoom({ level: this.cy.zoom() * factor, renderedPosition });
    };
    for (const [text, title, onclick] of [
      ["+", "Zoom in (or Ctrl and scroll)", zoomBy(1.6)],
      ["−", "Zoom out", zoomBy(1 / 1.6)],
      ["⌂", "Show the whole graph", () => this.cy.reset()],
    ]) {
      Object.assign(child(bar, "button", "", text), { title, ariaLabel: title, onclick });
    }
  }

  followPointer(signal) {
    const { cy, stage } = this;
    const early = { capture: true, signal };
    // Plain scrolling belongs to the page.
    stage.addEventListener("wheel", (event) => event.ctrlKey || event.metaKey || event.stopPropagation(), early);
    // Cytoscape remembers where it is on the page, and is not told when cells above it grow.
    for (const type of ["mousemove", "mousedown", "touchstart"]) {
      stage.addEventListener(type, () => cy.renderer().invalidateContainerClientCoordsCache(), early);
    }
    stage.addEventListener("mouseleave", () => this.hover(null), { signal });
    cy.on("mousemove", (event) => this.hover(event.originalEvent.buttons ? null : this.hit(event), event));
    cy.on("tap", (event) => this.select(this.hit(event), event.originalEvent.shiftKey));
    cy.on("drag", "node", ({ target }) => {
      this.graph.move(target.data("node"), target.position());
      this.request("viewport");
    });
    cy.on("viewport", () => this.request("viewport"));
  }

  hit({ target, position }) {
    const found = this.graph?.at(position);
    // Cytoscape knows best where its curved edges run.
    return found?.node === undefined && target !== this.cy && target.isEdge() ? { edge: target.data("edge") } : found;
  }

  hover(found, event) {
    this.tooltip.classList.toggle("lagnet-hidden", !found);
    this.stage.style.cursor = found ? "pointer" : "";
    if (!found) return;
    this.tooltip.replaceChildren();
    this.graph.describe(found).forEach((line) => child(this.tooltip, "div", "", line));
    const [{ x, y }, { offsetWidth, offsetHeight }] = [event.renderedPosition, this.tooltip];
    this.tooltip.style.left = `${Math.max(0, Math.min(x + 12, this.cy.width() - offsetWidth - 4))}px`;
    this.tooltip.style.top = `${y > offsetHeight + 12 ? y - offsetHeight - 10 : y + 16}px`;
  }

  select(found, adding) {
    const { graph } = this;
    if (found?.edge !== undefined) return this.model.send({ select: { selected_edge: graph.label[found.edge] } });
    const nodes = new Set(adding ? graph.selected : []);
    if (found && !nodes.delete(found.node)) nodes.add(found.node);
    this.model.send({ select: { selected_genes: [...nodes].map((node) => graph.genes[node]) } });
  }

  checkTheme() {
    const theme = this.theme && this.stage.isConnected && themeOf(this.stage);
    if (theme && JSON.stringify(theme) !== JSON.stringify(this.theme)) {
      this.theme = theme;
      this.request("frame");
    }
  }

  // However many changes arrive between two frames, only the last is drawn.
  request(what) {
    if (!this.pending.size) this.animation = requestAnimationFrame(() => this.draw());
    this.pending.add(what);
  }

  draw() {
    const { cy, model, stage } = this;
    const whole = this.pending.has("frame");
    const [width, height] = [stage.clientWidth, stage.clientHeight];
    if (width && height && (whole || this.graph)) {
      this.theme ??= themeOf(stage);
      if (whole) this.update(width, height);
      this.graph.scaleTo(cy.zoom());
      this.restyle();
      if (whole) this.elements = syncElements(cy, this.graph, this.elements);
      paintBeneath(this.beneath, this.graph, this.theme, cy.pan());
      this.labels = paintLabels(this.above, this.graph, this.theme, cy.pan());
      stage.dataset.edges = this.graph.count;
      if (!this.announced) model.send({ painted: (this.announced = true) });
    }
    this.pending.clear();
  }

  update(width, height) {
    const { cy, model } = this;
    const fresh = this.scene !== model.get("scene");
    if (fresh) this.graph = new Graph((this.scene = model.get("scene")));
    if (fresh || this.graph.box.width !== width || this.graph.box.height !== height) {
      cy.elements().remove();
      this.elements.clear();
      cy.resize();
      if (fresh) cy.reset();
      this.graph.place(width, height);
      this.hover(null);
    }
    this.graph.show(model.get("frame"), model.get("colours"), model.get("significant"));
    this.message.textContent = model.get("frame").message;
  }

  // Restyling every element is the slowest step, so sizes catch up once the slider or the zoom rests.
  restyle() {
    const look = JSON.stringify([this.graph.unit, this.graph.zoom, this.theme]);
    clearTimeout(this.resting);
    if (look === this.look) return;
    const apply = () => {
      this.look = look;
      this.cy.style(stylesheet(this.graph, this.theme));
    };
    if (this.elements.size) this.resting = setTimeout(apply, REST_MS);
    else apply();
  }
}

export default {
  render({ model, el }) {
    const life = new AbortController();
    // The two views are made independently, and a notebook may keep a cell off the page until it is scrolled to.
    function search(pause) {
      if (life.signal.aborted) return;
      const cy = cytoscapeBeside(el);
      if (cy) new GraphView(model, el, cy, life.signal);
      else setTimeout(search, pause, Math.min(300, 1.15 * pause));
    }
    search(5);
    return () => life.abort();
  },
};
