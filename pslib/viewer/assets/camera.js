// From columns and depths to pixels. Search trees are far wider than deep, or the reverse, so each
// axis has its own scale: at zoom 0 both fit the tree, and at zoom 1 both leave room for labels.

const ROOMY = { column: 96, level: 42 };
const MARGIN = { left: 26, right: 34, top: 32, bottom: 24 };

class Camera {
  constructor(layout) {
    this.layout = layout;
    this.width = this.height = 1;
    this.zoom = this.left = this.top = 0;
  }

  x(column) {
    return this.left + column * this.columnWidth;
  }

  y(depth) {
    return this.top + depth * this.levelHeight;
  }

  at(node) {
    return [this.x(this.layout.column[node]), this.y(this.layout.search.depth[node])];
  }

  // Work out the scales, and keep the tree from leaving the picture.
  settle() {
    const across = Math.max(1, this.width - MARGIN.left - MARGIN.right);
    const down = Math.max(1, this.height - MARGIN.top - MARGIN.bottom);
    const [columns, levels] = [this.layout.columns - 1, this.layout.levels];
    this.crowding = [(ROOMY.column * columns) / across, (ROOMY.level * levels) / down].map(
      (ratio) => Math.max(1, ratio),
    );
    this.columnWidth = ROOMY.column / this.crowding[0] ** (1 - this.zoom);
    this.levelHeight = ROOMY.level / this.crowding[1] ** (1 - this.zoom);
    const spare = [across - columns * this.columnWidth, down - levels * this.levelHeight];
    const forLabels = this.zoom * ROOMY.column; // right of the last column
    this.left =
      MARGIN.left +
      (spare[0] > -1 ? spare[0] / 3 : clamp(this.left - MARGIN.left, spare[0] - forLabels, 0));
    this.top = MARGIN.top + clamp(this.top - MARGIN.top, Math.min(0, spare[1]), 0);
  }

  pan(right, down) {
    this.left += right;
    this.top += down;
    this.settle();
  }

  // Magnify the more crowded axis by a factor, around a point that stays where it is.
  magnify(factor, [x, y]) {
    const range = Math.log(Math.max(...this.crowding));
    const [column, depth] = [(x - this.left) / this.columnWidth, (y - this.top) / this.levelHeight];
    this.zoom = range ? clamp(this.zoom + Math.log(factor) / range, 0, 1) : 0;
    this.settle();
    this.pan(x - this.x(column), y - this.y(depth));
  }

  moveTo(node, [x, y]) {
    this.settle();
    const [nowX, nowY] = this.at(node);
    this.pan(x - nowX, y - nowY);
  }

  // Pan no further than it takes to have a node well inside the picture.
  follow(node) {
    const [x, y] = this.at(node);
    this.moveTo(node, [clamp(x, 40, this.width - 90), clamp(y, 50, this.height - 50)]);
  }

  // The node in view nearest to a point, if any is within reach.
  nodeAt([x, y], reach) {
    const { column, hidden, folded, search } = this.layout;
    let [nearest, least] = [NONE, reach ** 2];
    for (let node = 0; node < search.size; node++) {
      if (hidden[node]) continue;
      const down = y - this.y(search.depth[node]);
      const onTriangle = folded[node] && down > 0 && down < 18;
      const distance = (this.x(column[node]) - x) ** 2 + (onTriangle ? 0 : down ** 2);
      if (distance < least) [nearest, least] = [node, distance];
    }
    return nearest;
  }
}
