// The whole viewer: a pane for each search, the inspector and the controls. It lives in a shadow
// root, so that the page's styles and its own leave each other alone.

const HINT = "Click a node, then use the arrow keys.";

class Viewer {
  // `onStep` hears of each step that the reader chooses.
  constructor(host, step, onStep = () => {}) {
    Object.assign(this, { step, onStep, panes: [], playing: 0, loads: 0 });
    this.controls = new Controls(this);
    this.summary = element("div", { class: "summary", "aria-live": "polite" });
    this.details = element("div", { class: "details", tabindex: "0" });
    this.inspector = element(
      "aside",
      { "aria-label": "The selected node" },
      this.summary,
      this.details,
    );
    this.main = element("div", { class: "main" });
    this.themeProbe = element("span", { class: "probe" }); // it has the page's text colour
    this.root = element(
      "div",
      { class: "viewer", keydown: (event) => this.press(event) },
      this.controls.top,
      this.main,
      this.controls.bottom,
    );
    host.viewer = this;
    host.dataset.lmSuppressShortcuts = "true"; // or JupyterLab would take the keys for its own
    host
      .attachShadow({ mode: "open" })
      .append(element("style", {}, STYLE), this.themeProbe, this.root);
    this.theming = new MutationObserver(() => this.followTheme());
    this.resizing = new ResizeObserver(() => {
      this.followTheme();
      for (const pane of this.panes) pane.resize();
    });
  }

  async load(bytes) {
    const ticket = ++this.loads;
    let searches;
    try {
      searches = await unpackSearches(bytes);
    } catch (error) {
      return this.say(`The recorded search could not be read: ${error.message}`);
    }
    if (ticket !== this.loads) return;
    const place = Math.max(0, this.panes.indexOf(this.active));
    this.close();
    this.panes = searches.map((search) => new Pane(search, this));
    this.active = this.panes[place] ?? this.panes[0];
    this.lastStep = Math.max(...searches.map((search) => search.size));
    this.main.replaceChildren(...this.panes.map((pane) => pane.root), this.inspector, helpSheet());
    for (const pane of this.panes) this.resizing.observe(pane.canvas);
    this.theming.observe(document.body, { attributes: true }); // where notebooks note their theme
    this.showStep(this.step);
    this.say(HINT);
  }

  close() {
    this.pause();
    this.resizing.disconnect();
    this.theming.disconnect();
  }

  // Light text means a dark page, whatever program made it so.
  followTheme() {
    const [red, green, blue] = getComputedStyle(this.themeProbe).color.match(/[\d.]+/g) ?? [];
    this.root.classList.toggle("dark", 0.3 * red + 0.6 * green + 0.1 * blue > 140);
    for (const pane of this.panes) pane.redraw();
  }

  press(event) {
    const isFieldsOwn = event.target.matches("input, select, .details, .help");
    const pressesButton = event.target.matches("button") && ["Enter", " "].includes(event.key);
    const name = commandFor(event.key);
    if (event.key !== "Tab") event.stopPropagation();
    if (event.key === "Escape") this.root.classList.remove("helping");
    if (!name || isFieldsOwn || pressesButton || event.ctrlKey || event.metaKey || event.altKey)
      return;
    event.preventDefault();
    this.run(name, event.shiftKey ? -1 : 1);
  }

  run(name, direction = 1) {
    if (!this.active) return;
    const command = COMMANDS[name];
    const done = command.run(this, this.active, direction);
    this.say(done === false && command.nothing ? command.nothing(direction) : "");
    this.controls.update(this);
  }

  say(words) {
    this.controls.notice.textContent = words;
  }

  activate(pane) {
    if (pane === this.active) return;
    this.active = pane;
    this.inspect();
  }

  // Select a node of one tree.
  pick(pane, node) {
    this.pause();
    pane.select(node);
    this.step = node + 1;
    this.active = pane;
    this.inspect();
    this.onStep(this.step);
  }

  // Select the node with this number in every tree, or the last of a tree that ended sooner.
  showStep(step) {
    this.step = step;
    if (!this.active) return;
    this.step = clamp(Math.round(step), 1, this.lastStep);
    for (const pane of this.panes) pane.select(Math.min(this.step, pane.search.size) - 1);
    this.inspect();
  }

  stepTo(step) {
    this.pause();
    this.showStep(step);
    this.onStep(this.step);
  }

  togglePlay() {
    if (this.playing) return this.stepTo(this.step);
    if (this.step === this.lastStep) this.showStep(1);
    let [position, then] = [this.step, performance.now()];
    const tick = (now) => {
      position += (clamp(now - then, 0, 250) / 1000) * this.controls.speed.value;
      then = now;
      if (position >= this.lastStep || !this.root.isConnected) return this.stepTo(position);
      if (Math.floor(position) !== this.step) this.showStep(Math.floor(position));
      this.playing = requestAnimationFrame(tick);
    };
    this.playing = requestAnimationFrame(tick);
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = 0;
  }

  inspect() {
    const { search, selected } = this.active;
    for (const pane of this.panes) pane.root.classList.toggle("active", pane === this.active);
    this.inspector.dataset.branching = search.branching;
    this.summary.setAttribute("aria-live", this.playing ? "off" : "polite");
    this.summary.replaceChildren(...describeNode(search, selected));
    this.domains = new Domains(search, selected);
    const parts = [
      ...describeGroups(search, selected, this.domains),
      ...new DomainsView(search, selected, this.domains).parts(),
    ];
    this.details.replaceChildren(...parts.filter(Boolean));
    this.controls.update(this);
  }
}
