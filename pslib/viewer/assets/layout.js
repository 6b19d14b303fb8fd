// Where the nodes of a search stand. Each leaf or folded node takes a column, and a parent stands
// midway over its children. Parents are visited before their children, so three passes do it.

class Layout {
  constructor(search) {
    this.search = search;
    this.folded = new Uint8Array(search.size);
    this.hidden = new Uint8Array(search.size); // below a folded node
    this.left = new Int32Array(search.size); // the first column of each subtree
    this.width = new Int32Array(search.size);
    this.deepest = new Int32Array(search.size);
    this.column = new Float32Array(search.size);
    this.arrange();
  }

  arrange() {
    this.measure();
    this.place();
    this.centreParents();
  }

  measure() {
    const { parent, depth, size } = this.search;
    const { width, deepest, folded } = this;
    width.fill(0);
    deepest.set(depth);
    for (let node = size - 1; node >= 0; node--) {
      if (folded[node]) deepest[node] = depth[node] + 1; // room for its triangle
      if (folded[node] || !width[node]) width[node] = 1;
      if (parent[node] === NONE) continue;
      width[parent[node]] += width[node];
      deepest[parent[node]] = Math.max(deepest[parent[node]], deepest[node]);
    }
  }

  place() {
    const { parent, size } = this.search;
    const { left, width, hidden, folded } = this;
    const free = new Int32Array(size); // the next column under each node
    this.columns = this.levels = 0;
    for (let node = 0; node < size; node++) {
      const above = parent[node];
      hidden[node] = above !== NONE && (hidden[above] || folded[above]);
      left[node] = free[node] = above === NONE ? this.columns : free[above];
      if (above !== NONE) free[above] += width[node];
      else {
        this.columns += width[node];
        this.levels = Math.max(this.levels, this.deepest[node]);
      }
    }
  }

  centreParents() {
    const { firstChild, nextSibling, size } = this.search;
    const { column, left, folded } = this;
    for (let node = size - 1; node >= 0; node--) {
      const first = folded[node] ? NONE : firstChild[node];
      let last = first;
      while (last !== NONE && nextSibling[last] !== NONE) last = nextSibling[last];
      column[node] = first === NONE ? left[node] : (column[first] + column[last]) / 2;
    }
  }

  toggle(node) {
    this.folded[node] = !this.folded[node] && this.search.below[node] > 0;
    this.arrange();
  }

  // Fold each largest subtree without a solution, but leave `spared` in view.
  foldDeadEnds(spared) {
    const { parent, below, leadsToSolution, size } = this.search;
    const open = leadsToSolution.slice();
    for (const node of this.search.line(spared).slice(1)) open[node] = 1;
    for (let node = 0; node < size; node++) {
      const isLargest = parent[node] === NONE || open[parent[node]];
      if (isLargest && !open[node] && below[node]) this.folded[node] = 1;
    }
    this.arrange();
  }

  unfoldAll() {
    this.folded.fill(0);
    this.arrange();
  }

  uncover(node) {
    for (const above of this.search.line(node).slice(1)) this.folded[above] = 0;
    this.arrange();
  }

  // The nearest node in view at the same depth, to the right (1) or left (-1).
  neighbour(node, direction) {
    const { depth, size } = this.search;
    let [nearest, least] = [NONE, Infinity];
    for (let other = 0; other < size; other++) {
      if (depth[other] !== depth[node] || this.hidden[other]) continue;
      const gap = direction * (this.column[other] - this.column[node]);
      if (gap > 0 && gap < least) [nearest, least] = [other, gap];
    }
    return nearest;
  }
}
