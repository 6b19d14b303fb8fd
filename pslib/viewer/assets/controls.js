// Everything that the reader can ask for, with its keys and its help, and the bars of buttons.

// A command that moves to a node of the active tree, if there is one.
const goTo = (target) => (viewer, pane, direction) => {
  const node = target(pane, direction);
  if (node !== NONE) viewer.pick(pane, node);
  return node !== NONE;
};

const jumpTo = (noun, test) => ({
  label: `Next ${noun}`,
  keys: [noun[0], noun[0].toUpperCase()],
  help: `Jump to the next ${noun}, or with Shift to the one before.`,
  nothing: (direction) => `No ${direction > 0 ? "later" : "earlier"} ${noun} in this tree.`,
  run: goTo(({ search, selected }, way) =>
    search.find(selected, way, (node) => test(search, node)),
  ),
});

const COMMANDS = {
  up: {
    keys: ["ArrowUp"],
    help: "Go to the parent.",
    run: goTo((pane) => pane.search.parent[pane.selected]),
  },
  down: {
    keys: ["ArrowDown"],
    help: "Go to the first child.",
    run: goTo((pane) => pane.search.firstChild[pane.selected]),
  },
  left: {
    keys: ["ArrowLeft"],
    help: "Go to the node on the left.",
    run: goTo((pane) => pane.layout.neighbour(pane.selected, -1)),
  },
  right: {
    keys: ["ArrowRight"],
    help: "Go to the node on the right.",
    run: goTo((pane) => pane.layout.neighbour(pane.selected, 1)),
  },
  first: { keys: ["Home"], help: "Go to the start.", run: (viewer) => viewer.stepTo(1) },
  last: { keys: ["End"], help: "Go to the end.", run: (viewer) => viewer.stepTo(Infinity) },
  back: {
    label: "‹",
    keys: ["p"],
    help: "Go back one node, in every tree.",
    run: (viewer) => viewer.stepTo(viewer.step - 1),
  },
  play: {
    label: "Play",
    keys: [" "],
    help: "Play the searches node by node, or pause.",
    run: (viewer) => viewer.togglePlay(),
  },
  forward: {
    label: "›",
    keys: ["n"],
    help: "Go on to the next node visited, in every tree.",
    run: (viewer) => viewer.stepTo(viewer.step + 1),
  },
  fail: jumpTo("fail", (search, node) => search.outcome[node] === FAIL),
  solution: jumpTo("solution", (search, node) => search.outcome[node] === SOLUTION),
  wave: jumpTo("wave", (search, node) => search.parent[node] === NONE),
  fold: {
    label: "Fold",
    keys: ["Enter"],
    help: "Fold what lies below this node into a triangle, or unfold it.",
    nothing: () => "Nothing lies below this node.",
    run(viewer, pane) {
      pane.refold((layout) => layout.toggle(pane.selected));
      return pane.search.below[pane.selected] > 0;
    },
  },
  deadEnds: {
    label: "Fold dead ends",
    keys: ["d"],
    help: "Fold every subtree without a solution, in every tree.",
    run: (viewer) =>
      viewer.panes.forEach((pane) => pane.refold((layout) => layout.foldDeadEnds(pane.selected))),
  },
  unfold: {
    label: "Unfold all",
    keys: ["u"],
    help: "Unfold everything, in every tree.",
    run: (viewer) => viewer.panes.forEach((pane) => pane.refold((layout) => layout.unfoldAll())),
  },
  zoomOut: {
    label: "−",
    keys: ["-"],
    help: "Zoom out.",
    run: (viewer, pane) => pane.magnify(1 / ZOOM_STEP),
  },
  zoomIn: {
    label: "+",
    keys: ["+", "="],
    help: "Zoom in on this node.",
    run: (viewer, pane) => pane.magnify(ZOOM_STEP),
  },
  fit: {
    label: "Fit",
    keys: ["0"],
    help: "Show the whole tree.",
    run: (viewer, pane) => pane.magnify(0),
  },
  closeUp: {
    label: "Close up",
    keys: ["c"],
    help: "Zoom in on this node until every label has room.",
    run: (viewer, pane) => pane.closeUp(),
  },
  fullScreen: {
    label: "Full screen",
    keys: ["m"],
    help: "Use the whole screen, or leave it.",
    run(viewer) {
      if (document.fullscreenElement) document.exitFullscreen();
      else viewer.root.requestFullscreen?.().catch(() => viewer.say("This page forbids it."));
    },
  },
  help: {
    label: "Help",
    keys: ["?"],
    help: "Show or hide the marks and the keys.",
    run: (viewer) => void viewer.root.classList.toggle("helping"),
  },
};

const KEY_NAMES = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→", " ": "Space" };
const SPEEDS = [2, 10, 100, 2000];
const MARKS = [
  ["fail", "✕", "fail"],
  ["solution", "◆", "solution"],
  ["shade", "", "sub-problem"],
  ["skipped", "○", "seen in an earlier wave"],
  ["skipped", "⊥", "branches cut off"],
  ["fold", "▲", "folded"],
];

const keyName = ({ keys: [key] }) => KEY_NAMES[key] ?? key;
const commandFor = (key) => Object.keys(COMMANDS).find((name) => COMMANDS[name].keys.includes(key));

class Controls {
  constructor(viewer) {
    this.viewer = viewer;
    this.buttons = {};
    const stepped = {
      min: "1",
      input: ({ target }) => target.value && viewer.stepTo(+target.value),
    };
    this.slider = field("input", "Node", "Drag through the searches, in the order of the visits.", {
      type: "range",
      ...stepped,
    });
    this.number = field("input", "Node number", "Type a node's number to go there in every tree.", {
      type: "number",
      ...stepped,
    });
    this.speed = field("select", "Speed", "How many nodes Play shows in a second.");
    this.speed.append(...SPEEDS.map((speed) => new Option(`${figure(speed)}/s`, speed)));
    this.top = element(
      "div",
      { class: "bar" },
      this.group("back", "play", "forward"),
      this.speed,
      this.slider,
      this.number,
      this.group("fail", "solution", "wave"),
    );
    this.bottom = element(
      "div",
      { class: "bar" },
      this.group("zoomOut", "zoomIn", "fit", "closeUp"),
      this.group("fold", "deadEnds", "unfold"),
      (this.notice = element("span", { class: "notice", role: "status" })),
      this.group("fullScreen", "help"),
    );
  }

  group(...names) {
    return element(
      "span",
      { class: "buttons" },
      names.map((name) => this.button(name)),
    );
  }

  button(name) {
    const command = COMMANDS[name];
    const attributes = {
      type: "button",
      title: `${command.help} Key: ${keyName(command)}`,
      "aria-label": command.label.length === 1 && command.help,
      "data-command": name,
      click: (event) => this.viewer.run(name, event.shiftKey ? -1 : 1),
    };
    return (this.buttons[name] = element("button", attributes, command.label));
  }

  update({ step, lastStep, playing, active }) {
    for (const input of [this.slider, this.number]) {
      input.max = lastStep;
      input.value = step;
    }
    this.buttons.play.textContent = playing ? "Pause" : "Play";
    this.buttons.fold.textContent = active.layout.folded[active.selected] ? "Unfold" : "Fold";
  }
}

function field(tag, label, title, attributes = {}) {
  return element(tag, { "aria-label": label, title, ...attributes });
}

function helpSheet() {
  const marks = MARKS.map(([look, sign, words]) =>
    element("span", {}, element("span", { class: `mark ${look}` }, sign), words),
  );
  const keys = Object.values(COMMANDS).map((command) =>
    element("div", {}, element("kbd", {}, keyName(command)), command.help),
  );
  const pointer =
    "Click a node to inspect it, and double-click to fold it. Drag to pan. After a click, the " +
    "wheel zooms. Tab moves between the trees. Nodes still to be visited are faint.";
  return element(
    "div",
    { class: "help", tabindex: "0" },
    element("div", { class: "marks" }, marks),
    element("p", {}, pointer),
    element("div", { class: "keys" }, keys),
  );
}
