// One recorded search, read from the bytes of packing.py. The arrays are those of
// pslib.solving.recording. Nodes are numbered from 0 in the order of their visits.

const NONE = -1;
const [BRANCH, FAIL, SOLUTION, SKIPPED, DELEGATED] = [0, 1, 2, 3, 4];
const ARRAY_TYPES = {
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

async function unpackSearches(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const buffer = await new Response(stream).arrayBuffer();
  const length = new DataView(buffer).getUint32(0, true);
  const headers = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 8, length)));
  return headers.map(({ arrays, ...header }) => {
    for (const [name, [type, offset, count]] of Object.entries(arrays)) {
      header[name] = new ARRAY_TYPES[type](buffer, 8 + length + offset, count);
    }
    return new Search(header);
  });
}

class Search {
  constructor(recorded) {
    Object.assign(this, recorded);
    this.size = this.parent.length;
    this.halves = 2 * this.words; // 32-bit words in a domain
    this.linkNodes();
    this.sumUp();
  }

  // The roots of the waves are siblings too.
  linkNodes() {
    this.firstChild = new Int32Array(this.size).fill(NONE);
    this.nextSibling = new Int32Array(this.size);
    let nextRoot = NONE;
    for (let node = this.size - 1; node >= 0; node--) {
      const parent = this.parent[node];
      this.nextSibling[node] = parent === NONE ? nextRoot : this.firstChild[parent];
      if (parent === NONE) nextRoot = node;
      else this.firstChild[parent] = node;
    }
  }

  sumUp() {
    this.below = new Int32Array(this.size);
    this.leadsToSolution = new Uint8Array(this.size);
    for (let node = this.size - 1; node >= 0; node--) {
      const parent = this.parent[node];
      this.leadsToSolution[node] |= this.outcome[node] === SOLUTION;
      if (parent === NONE) continue;
      this.below[parent] += 1 + this.below[node];
      this.leadsToSolution[parent] |= this.leadsToSolution[node];
    }
    this.failsSoFar = new Int32Array(this.size);
    this.solutions = [];
    for (let node = 0, fails = 0; node < this.size; node++) {
      this.failsSoFar[node] = fails += this.outcome[node] === FAIL;
      if (this.outcome[node] === SOLUTION) this.solutions.push(node);
    }
  }

  // The node and its ancestors, up to its wave's root.
  line(node) {
    const nodes = [];
    for (; node !== NONE; node = this.parent[node]) nodes.push(node);
    return nodes;
  }

  // The nearest node after (1) or before (-1) `from` that passes the test.
  find(from, direction, test) {
    for (let node = from + direction; node >= 0 && node < this.size; node += direction) {
      if (test(node)) return node;
    }
    return NONE;
  }

  // Every domain after propagation at a node, as sets of bits.
  domains(node) {
    const domains = Uint32Array.from(this.initial);
    for (; node !== NONE; node = this.base[node]) {
      for (let entry = this.lost[node]; entry < this.end[node]; entry++) {
        domains[2 * this.cells[entry]] &= ~this.low[entry];
        domains[2 * this.cells[entry] + 1] &= ~this.high[entry];
      }
    }
    return domains;
  }

  // The domain that a node's decision leaves to its variable.
  keptBits(node) {
    const bits = new Uint32Array(this.halves);
    for (let entry = this.kept[node]; entry < this.lost[node]; entry++) {
      bits.set([this.low[entry], this.high[entry]], 2 * (this.cells[entry] % this.words));
    }
    return bits;
  }

  // What propagation removed at a node, beyond what its decision did.
  removals(node, domains) {
    const before = this.domains(this.parent[node]);
    if (this.parent[node] !== NONE) {
      const first = this.decided[node] * this.halves;
      this.keptBits(node).forEach((bits, half) => (before[first + half] &= bits));
    }
    return before.map((bits, half) => bits & ~domains[half]);
  }

  // One variable's set, out of those of all variables.
  setOf(sets, variable) {
    return sets.subarray(variable * this.halves, (variable + 1) * this.halves);
  }

  // How many values each variable has in these sets.
  sizes(sets) {
    const sizes = new Int32Array(this.variables.length);
    sets.forEach((bits, half) => {
      for (; bits; bits &= bits - 1) sizes[Math.floor(half / this.halves)]++;
    });
    return sizes;
  }

  valueName(variable, number) {
    return this.value_names[this.names_of[variable]][number];
  }

  // The tie groups of the variable that a node branches on, best first, as places in `values`.
  tieGroups(node) {
    const groups = [];
    for (let place = this.ranked[node]; place < this.ranked_end[node]; place++) {
      (groups[this.groups[place]] ??= []).push(place);
    }
    return groups;
  }

  // The values of a node's decision, in about so many characters.
  keptText(node, width) {
    const variable = this.decided[node];
    const names = numbersIn(this.keptBits(node)).map((number) => this.valueName(variable, number));
    if (names.length === 1) return names[0];
    const listed = names.join(width > 20 ? ", " : ",");
    return listed.length <= width ? `{${listed}}` : `{${names.length} values}`;
  }

  decisionText(node, width) {
    if (this.parent[node] === NONE) return `root of wave ${figure(this.wave[node])}`;
    const name = this.variables[this.decided[node]];
    const several = numbersIn(this.keptBits(node)).length > 1;
    const relation = name.endsWith("→") ? " " : several ? " ∈ " : " = "; // an arrow is a verb
    return name + relation + this.keptText(node, width);
  }
}

function numbersIn(set) {
  const numbers = [];
  set.forEach((bits, half) => {
    for (; bits; bits &= bits - 1) numbers.push(32 * half + 31 - Math.clz32(bits & -bits));
  });
  return numbers;
}
