// One search on the page: its heading, its canvas, its selected node, and the pointer.

const REACH = 14; // pixels from a node within which a click means it
const ZOOM_STEP = 1.7;
const COLOUR_NAMES = ["tree", "ink", "muted", "paper", "fail", "solution"];

class Pane {
  // `viewer` hears of each node that the reader picks here.
  constructor(search, viewer) {
    Object.assign(this, { search, viewer, selected: 0, pointers: new Map() });
    this.layout = new Layout(search);
    this.camera = new Camera(this.layout);
    this.camera.settle();
    this.counts = element("div", { class: "counts" });
    this.canvas = element("canvas", {
      tabindex: "0",
      role: "application",
      "aria-label": `The tree of ${search.title}. Arrow keys move from node to node.`,
      focus: () => viewer.activate(this),
      pointerdown: (event) => this.press(event),
      pointermove: (event) => this.move(event),
      pointerup: (event) => this.release(event),
      pointercancel: (event) => this.pointers.delete(event.pointerId),
      dblclick: (event) => this.doubleClick(event),
      wheel: (event) => this.wheel(event),
    });
    this.root = element(
      "section",
      { class: "pane", "data-branching": search.branching },
      element("header", {}, element("b", {}, search.title), element("div", {}, search.ending)),
      element("div", { class: "stage" }, this.canvas),
      this.counts,
    );
  }

  select(node) {
    this.selected = node;
    if (this.layout.hidden[node]) this.layout.uncover(node);
    this.camera.settle();
    this.camera.follow(node);
    this.counts.textContent = this.countsText();
    this.redraw();
  }

  countsText() {
    const { size, nodes, fails, failsSoFar } = this.search;
    const visits = `node ${figure(this.selected + 1)} of ${figure(nodes)}`;
    const rest = size < nodes ? ` (the first ${counted(size, "node")} shown)` : "";
    const failed = fails ? `${figure(failsSoFar[this.selected])} of ` : "";
    return `${visits}, ${failed}${counted(fails, "fail")}${rest}`;
  }

  // Change the layout, and keep the selected node where the reader is looking.
  refold(change) {
    const spot = this.camera.at(this.selected);
    change(this.layout);
    this.camera.moveTo(this.selected, spot);
    this.redraw();
  }

  magnify(factor, spot) {
    this.camera.magnify(factor, spot ?? this.camera.at(this.selected));
    if (!spot) this.camera.follow(this.selected);
    this.redraw();
  }

  closeUp() {
    this.camera.zoom = 1;
    this.camera.moveTo(this.selected, [this.camera.width / 2, this.camera.height / 2]);
    this.redraw();
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width) return; // its tab or cell is hidden
    Object.assign(this.camera, { width, height });
    this.camera.settle();
    this.camera.follow(this.selected);
    this.draw();
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  draw() {
    const { canvas, camera } = this;
    canvas.width = Math.round(camera.width * devicePixelRatio);
    canvas.height = Math.round(camera.height * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const colours = COLOUR_NAMES.map((name) => [name, style.getPropertyValue(`--${name}`)]);
    new Painter(context, camera, Object.fromEntries(colours), this.selected).paint();
  }

  press(event) {
    if (event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, spotOf(event));
    this.travel = this.pointers.size > 1 ? Infinity : 0;
  }

  move(event) {
    const [now, before] = [spotOf(event), this.pointers.get(event.pointerId)];
    if (!before) return this.hover(now);
    this.pointers.set(event.pointerId, now);
    this.travel += distance(now, before);
    const other = [...this.pointers.values()].find((spot) => spot !== now);
    if (other) this.camera.magnify(distance(now, other) / distance(before, other) || 1, other);
    else this.camera.pan(now[0] - before[0], now[1] - before[1]);
    this.redraw();
  }

  hover(spot) {
    const node = this.camera.nodeAt(spot, REACH);
    this.canvas.style.cursor = node === NONE ? "" : "pointer";
    this.canvas.title =
      node === NONE ? "" : `Node ${figure(node + 1)}: ${this.search.decisionTexts(node, 60)[0]}`;
  }

  release(event) {
    if (!this.pointers.delete(event.pointerId) || this.travel > 6) return;
    this.canvas.focus({ preventScroll: true });
    const spot = spotOf(event);
    const node = this.camera.nodeAt(spot, REACH);
    if (node === NONE) return;
    const place = this.camera.at(node);
    this.viewer.pick(this, node);
    this.camera.moveTo(node, place); // so that a double click lands on the same node
  }

  doubleClick(event) {
    const node = this.camera.nodeAt(spotOf(event), REACH);
    if (node === NONE) this.magnify(ZOOM_STEP ** 2, spotOf(event));
    else this.viewer.run("fold");
  }

  // The wheel scrolls the page until the reader has clicked in the tree.
  wheel(event) {
    if (!event.ctrlKey && !this.canvas.matches(":focus")) return;
    event.preventDefault();
    const pixels = event.deltaMode ? 30 * event.deltaY : event.deltaY;
    this.camera.pan(-event.deltaX, 0);
    this.magnify(ZOOM_STEP ** clamp(-pixels / (event.ctrlKey ? 30 : 100), -1, 1), spotOf(event));
  }
}

const spotOf = (event) => [event.offsetX, event.offsetY];
const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
