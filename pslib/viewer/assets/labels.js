// The words on a painted tree. They never shrink: what has no room is shortened or left out.

const FONT = "12px system-ui, sans-serif";
const LINE_HEIGHT = 11.5;
const ROUGHLY = new Intl.NumberFormat("en", { notation: "compact" });

class Labels {
  constructor({ context, camera, colours, layout, search, selected, rows }) {
    Object.assign(this, { context, camera, colours, layout, search, selected, rows });
    Object.assign(context, { font: FONT, textBaseline: "middle", lineWidth: 3 });
    this.onTheLeft = new Set();
  }

  paint() {
    if (this.search.nextSibling[0] !== NONE) this.paintWaveNumbers(this.rows.get(0) ?? []);
    if (this.camera.levelHeight < LINE_HEIGHT) return;
    const folds = [...this.rows.values()].flat().filter((node) => this.layout.folded[node]);
    this.obstacles = folds.map((node) => this.paintFoldCount(node));
    for (const row of this.rows.values()) {
      let free = 2; // where the row is still empty
      row.forEach((node, place) => {
        const next = place + 1 < row.length ? this.camera.at(row[place + 1])[0] - 6 : Infinity;
        free = this.paintDecision(node, free, Math.min(next, this.camera.width - 2));
      });
    }
  }

  // Write a node's decision beside it, between two limits. Returns where the row is free again.
  paintDecision(node, from, to) {
    const { search, camera } = this;
    const [x, y] = camera.at(node);
    const gap = node === this.selected ? 11 : 7;
    if (search.parent[node] === NONE || to - from < 20) return x + gap;
    const texts = search.decisionTexts(node, 12);
    const first = search.firstChild[node];
    const forks = first !== NONE && search.nextSibling[first] !== NONE;
    if (forks && camera.levelHeight < 26) texts.shift(); // it would lie across the flat edges
    // Keep away from the node's own edge, and down a straight line keep to one side.
    const slant = camera.at(search.parent[node])[0] - x;
    const prefersLeft = slant ? slant > 0 : this.onTheLeft.has(search.parent[node]);
    for (const text of texts) {
      const width = this.widthOf(text);
      const starts = [x + gap, x - gap - width];
      if (prefersLeft) starts.reverse();
      const start = starts.find(
        (at) => at >= from && at + width <= to && this.isClear(at, width, y),
      );
      if (start === undefined) continue;
      if (start < x) this.onTheLeft.add(node);
      this.write(text, start, y, node > this.selected ? "muted" : "ink");
      return Math.max(x + gap, start + width + 6);
    }
    return x + gap;
  }

  paintWaveNumbers(roots) {
    let free = 0;
    roots.forEach((root, place) => {
      const [x, y] = this.camera.at(root);
      const next = place + 1 < roots.length ? this.camera.at(roots[place + 1])[0] : Infinity;
      const number = figure(this.search.wave[root]);
      const text = [`wave ${number}`, number].find((words) => {
        const half = this.widthOf(words) / 2;
        return x - half >= free && (words === number || x + half + 12 < next);
      });
      if (!text) return;
      this.write(text, x - this.widthOf(text) / 2, y - 17, "muted");
      free = x + this.widthOf(text) / 2 + 6;
    });
  }

  // Returns the box that the triangle and its count take.
  paintFoldCount(node) {
    const [x, y] = this.camera.at(node);
    const count = this.search.below[node];
    const fits = (words) => this.widthOf(words) < this.camera.columnWidth - 2;
    const text = [figure(count), ROUGHLY.format(count)].find(fits) ?? "";
    const half = Math.max(8, this.widthOf(text) / 2);
    this.write(text, x - this.widthOf(text) / 2, y + 24, "muted");
    return { left: x - half, right: x + half, top: y + 1, bottom: y + (text ? 35 : 21) };
  }

  isClear(x, width, y) {
    return this.obstacles.every(
      ({ left, right, top, bottom }) => x > right || x + width < left || y < top || y > bottom,
    );
  }

  widthOf(text) {
    return this.context.measureText(text).width;
  }

  write(text, x, y, colour) {
    const { context, colours } = this;
    Object.assign(context, { strokeStyle: colours.paper, fillStyle: colours[colour] });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}
