// Every domain at one node. A domain is a set of bits or, for an interval, its two bounds. Values
// go by number, and are read out as runs: [first, last].

class Domains {
  // After propagation at a node; for NONE, before the search.
  constructor(search, node) {
    this.search = search;
    this.halves = Uint32Array.from(search.initial); // each 64-bit word as two of 32
    const bases = [];
    for (; node !== NONE; node = search.base[node]) bases.push(node);
    for (const base of bases.reverse()) {
      for (let entry = search.lost[base]; entry < search.end[base]; entry++) this.change(entry);
    }
  }

  // As a node's decision leaves them, before propagation.
  static entering(search, node) {
    const domains = new Domains(search, search.parent[node]);
    if (search.parent[node] !== NONE) domains.of(search.decided[node]).set(keptSet(search, node));
    return domains;
  }

  // An entry holds the bits that a word lost, or an interval's new bound.
  change(entry) {
    const { cells, low, high, intervals, words } = this.search;
    const at = 2 * cells[entry];
    const isBound = intervals[Math.floor(cells[entry] / words)];
    this.halves[at] = isBound ? low[entry] : this.halves[at] & ~low[entry];
    this.halves[at + 1] = isBound ? high[entry] : this.halves[at + 1] & ~high[entry];
  }

  of(variable) {
    const length = 2 * this.search.words;
    return this.halves.subarray(variable * length, (variable + 1) * length);
  }

  runs(variable) {
    return runsIn(this.search, variable, this.of(variable));
  }

  size(variable) {
    if (this.search.intervals[variable]) return sizeOf(this.runs(variable));
    let size = 0;
    for (let bits of this.of(variable)) for (; bits; bits &= bits - 1) size++;
    return size;
  }

  // What a variable has here, and no longer in `later`.
  runsLost(variable, later) {
    const kept = later.of(variable);
    if (!this.search.intervals[variable]) {
      const lost = this.of(variable).map((bits, half) => bits & ~kept[half]);
      return runsIn(this.search, variable, lost);
    }
    const [[low, high]] = later.runs(variable);
    const runs = this.runs(variable);
    return [...clipped(runs, -Infinity, low - 1), ...clipped(runs, high + 1, Infinity)];
  }
}

// The domain that a node's decision leaves to its variable.
function keptSet({ kept, lost, cells, low, high, words }, node) {
  const set = new Uint32Array(2 * words);
  for (let entry = kept[node]; entry < lost[node]; entry++) {
    set.set([low[entry], high[entry]], 2 * (cells[entry] % words));
  }
  return set;
}

// Only the values of a wide variable join up: the others have names, so each is a run of its own.
function runsIn({ intervals, wide }, variable, set) {
  const bound = (at) => (set[at + 1] | 0) * 2 ** 32 + set[at];
  if (intervals[variable]) return [[bound(0), bound(2)]];
  const runs = [];
  set.forEach((bits, half) => {
    for (; bits; bits &= bits - 1) {
      const number = 32 * half + 31 - Math.clz32(bits & -bits);
      if (wide[variable] && runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
      else runs.push([number, number]);
    }
  });
  return runs;
}

const sizeOf = (runs) => runs.reduce((size, [first, last]) => size + last - first + 1, 0);

function clipped(runs, least, most) {
  const cut = runs.map(([first, last]) => [Math.max(first, least), Math.min(last, most)]);
  return cut.filter(([first, last]) => first <= last);
}
