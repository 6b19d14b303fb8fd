// Draw one frame of a tree. The work depends on the picture's size and not the tree's: subtrees
// out of view are passed over, and one narrower than a pixel is a single stroke.

const UNVISITED_STRENGTH = 0.36;

// The marks, each added to a path around (x, y) at radius r.
const SHAPES = {
  dot(path, x, y, r) {
    path.moveTo(x + r, y);
    path.arc(x, y, r, 0, 2 * Math.PI);
  },
  cross(path, x, y, r) {
    addLine(path, x - r, y - r, x + r, y + r);
    addLine(path, x - r, y + r, x + r, y - r);
  },
  diamond(path, x, y, r) {
    addLine(path, x, y - r, x + r, y);
    path.lineTo(x, y + r);
    path.lineTo(x - r, y);
  },
  triangle(path, x, y, r) {
    addLine(path, x, y, x + r, y + 2 * r);
    path.lineTo(x - r, y + 2 * r);
  },
};

// From the bottom up: each layer's colour, its strength, and its line's width unless it is filled.
const LAYERS = {
  shades: ["tree", 0.16],
  edges: ["tree", 0.85, 1],
  cuts: ["muted", 1, 1],
  path: ["tree", 1, 3],
  folds: ["tree", 0.55],
  branches: ["tree", 1],
  holes: ["paper", 1],
  skips: ["muted", 1, 1.5],
  fails: ["fail", 1, 2],
  solutions: ["solution", 1],
};

function addLine(path, x, y, toX, toY) {
  path.moveTo(x, y);
  path.lineTo(toX, toY);
}

// A colour thinned with the paper's. Transparency would add up where thousands of lines cross.
function thinned(colour, paper, strength) {
  const channel = (hex, at) => parseInt(hex.trim().slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map(
    (at) => strength * channel(colour, at) + (1 - strength) * channel(paper, at),
  );
  return `rgb(${mixed.map(Math.round)})`;
}

class Painter {
  constructor(context, camera, colours, selected) {
    Object.assign(this, { context, camera, colours, selected });
    this.layout = camera.layout;
    this.search = camera.layout.search;
    this.radius = clamp(Math.min(camera.columnWidth, camera.levelHeight) * 0.3, 0.8, 4);
    this.paths = Object.fromEntries(
      Object.keys(LAYERS).map((name) => [name, [new Path2D(), new Path2D()]]),
    );
    this.rows = new Map(); // by depth: the nodes drawn, left to right
  }

  paint() {
    const { context, camera } = this;
    context.clearRect(0, 0, camera.width, camera.height);
    context.lineJoin = "round";
    this.traceTree();
    this.traceSolutions();
    for (const node of this.search.line(this.selected)) this.traceEdge("path", node);
    this.paintLayers();
    new Labels(this).paint();
    this.paintRing();
  }

  // Nodes that come after the selected one go on a fainter copy of each layer.
  layer(name, node) {
    return this.paths[name][Number(node > this.selected)];
  }

  traceTree() {
    const { camera, layout, search } = this;
    const waiting = [0];
    while (waiting.length) {
      const node = waiting.pop();
      if (search.nextSibling[node] !== NONE) waiting.push(search.nextSibling[node]);
      this.traceEdge("edges", node);
      const left = camera.x(layout.left[node]);
      const span = layout.width[node] * camera.columnWidth;
      if (left > camera.width + 10 || left + span < -10) continue;
      if (span < 1) this.traceSliver(node);
      else {
        this.traceNode(node, span);
        const goesOn = !layout.folded[node] && camera.y(search.depth[node]) < camera.height;
        if (goesOn && search.firstChild[node] !== NONE) waiting.push(search.firstChild[node]);
      }
    }
  }

  traceEdge(name, node) {
    const parent = this.search.parent[node];
    if (parent === NONE) return;
    const [from, to] = [this.camera.at(parent), this.camera.at(node)];
    const isAside = Math.max(from[0], to[0]) < 0 || Math.min(from[0], to[0]) > this.camera.width;
    if (!isAside && to[1] > 0) addLine(this.layer(name, node), ...from, ...to);
  }

  traceSliver(node) {
    const [x, y] = this.camera.at(node);
    const bottom = this.camera.y(this.layout.deepest[node]);
    if (bottom > y) addLine(this.layer("edges", node), x, y, x, bottom);
  }

  traceNode(node, span) {
    const { search, camera, radius } = this;
    const [x, y] = camera.at(node);
    if (search.subproblem[node]) this.traceShade(node);
    if (y < -20) return;
    const outcome = search.outcome[node];
    if (outcome === FAIL) SHAPES.cross(this.layer("fails", node), x, y, radius);
    if (span < 4) return;
    if (!this.rows.has(search.depth[node])) this.rows.set(search.depth[node], []);
    this.rows.get(search.depth[node]).push(node);
    if (outcome === BRANCH) SHAPES.dot(this.layer("branches", node), x, y, radius);
    if (outcome === DELEGATED) this.layer("branches", node).rect(x - 4, y - 4, 8, 8);
    if (outcome === SKIPPED) {
      for (const name of ["holes", "skips"]) SHAPES.dot(this.layer(name, node), x, y, radius);
    }
    if (this.layout.folded[node]) {
      SHAPES.triangle(this.layer("folds", node), x, y, clamp(span * 0.45, 2, 8));
    } else if (search.cut[node] && radius > 2.5) {
      addLine(this.layer("cuts", node), x, y, x + 7, y + 9);
      addLine(this.layer("cuts", node), x + 4, y + 11, x + 10, y + 7);
    }
  }

  traceShade(root) {
    const { camera, layout } = this;
    const [padX, padY] = [camera.columnWidth, camera.levelHeight].map((n) =>
      Math.min(11, n * 0.45),
    );
    const [x, y] = [camera.x(layout.left[root]) - padX, camera.at(root)[1] - padY];
    const width = (layout.width[root] - 1) * camera.columnWidth + 2 * padX;
    const height = camera.y(layout.deepest[root]) + padY - y;
    this.layer("shades", root).roundRect(x, y, width, height, Math.min(6, padX));
  }

  // Solutions show at any scale.
  traceSolutions() {
    const taken = new Set();
    for (const node of this.search.solutions) {
      const [x, y] = this.camera.at(node);
      const spot = (y >> 2) * 4096 + (x >> 2);
      if (this.layout.hidden[node] || x < -9 || x > this.camera.width || taken.has(spot)) continue;
      taken.add(spot);
      SHAPES.diamond(this.layer("solutions", node), x, y, Math.max(4.5, 1.7 * this.radius));
    }
  }

  paintLayers() {
    const { context, colours, radius } = this;
    for (const [name, [colour, strength, lineWidth]] of Object.entries(LAYERS)) {
      const pathInCrowd = name === "path" && radius < 2; // where its own colour would hide it
      context.lineWidth = Math.min(lineWidth ?? 1, radius + 0.7);
      for (const isLater of [1, 0]) {
        const share = strength * (isLater ? UNVISITED_STRENGTH : 1);
        const mixed = thinned(colours[pathInCrowd ? "ink" : colour], colours.paper, share);
        context.fillStyle = context.strokeStyle = mixed;
        context[lineWidth ? "stroke" : "fill"](this.paths[name][isLater]);
      }
    }
  }

  paintRing() {
    const ring = new Path2D();
    SHAPES.dot(ring, ...this.camera.at(this.selected), 8.5);
    Object.assign(this.context, { strokeStyle: this.colours.ink, lineWidth: 1.5 });
    this.context.stroke(ring);
  }
}
