// Lays a directed graph out in layers: from the top down, or sideways if that is narrower.

const GAP_ACROSS = 16;
const GAP_DOWN = 26;
const MARGIN = 4;
const SWEEPS = 4;

/** Gives each box the `x` and `y` of its centre, and each link its `points`. */
export function layOut(boxes, links, usualWidth) {
  const layers = inLayers(boxes, links);
  const chains = links.map((link) => chainOf(link, layers));
  uncross(layers, chains);
  const arranged = () => {
    const size = place(layers);
    links.forEach((link, number) => (link.points = pointsOf(chains[number], link)));
    return size;
  };
  const upright = arranged();
  if (upright.width <= usualWidth) return upright;
  boxes.forEach(transpose);
  const sideways = transpose(arranged());
  boxes.forEach(transpose);
  if (sideways.width >= upright.width) return arranged();
  links.forEach((link) => link.points.forEach(transpose));
  return { ...sideways, isSideways: true };
}

function transpose(thing) {
  const { x, y, width, height } = thing;
  return Object.assign(thing, { x: y, y: x, width: height, height: width });
}

/** A link that closes a cycle is left to point upwards. */
function inLayers(boxes, links) {
  const order = [];
  const seen = new Set();
  const visit = (box) => {
    if (seen.has(box)) return;
    seen.add(box);
    for (const link of links) if (link.from === box) visit(link.to);
    order.unshift(box);
  };
  const isSource = (box) => links.every((link) => link.to !== box);
  [...boxes.filter(isSource), ...boxes].forEach(visit);
  const down = links.filter((link) => order.indexOf(link.from) < order.indexOf(link.to));
  for (const box of order) {
    box.layer = Math.max(0, ...down.filter((l) => l.to === box).map((l) => l.from.layer + 1));
  }
  for (const box of boxes.filter(isSource)) {
    box.layer = Math.min(...down.filter((l) => l.from === box).map((l) => l.to.layer)) - 1;
  }
  const layers = [];
  for (const box of boxes) (layers[box.layer] ??= []).push(box);
  return layers;
}

/** From its upper end to its lower one, with an empty box in each layer that it passes. */
function chainOf({ from, to }, layers) {
  const [upper, lower] = from.layer < to.layer ? [from, to] : [to, from];
  const chain = [upper];
  for (let layer = upper.layer + 1; layer < lower.layer; layer++) {
    chain.push({ layer, width: 0, height: 0 });
    layers[layer].push(chain.at(-1));
  }
  return [...chain, lower];
}

/** Moves each box towards the mean place of its neighbours, above and below by turns. */
function uncross(layers, chains) {
  const pairs = chains.flatMap((chain) => chain.slice(1).map((box, n) => [chain[n], box]));
  const rank = (box) => (layers[box.layer].indexOf(box) + 0.5) / layers[box.layer].length;
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const side = sweep % 2;
    for (const layer of side ? [...layers].reverse() : layers) {
      for (const box of layer) {
        const ranks = pairs.filter((pair) => pair[1 - side] === box).map((p) => rank(p[side]));
        box.pull = ranks.length ? ranks.reduce((a, b) => a + b) / ranks.length : rank(box);
      }
      layer.sort((one, other) => one.pull - other.pull);
    }
  }
}

function place(layers) {
  const across = (layer) => layer.reduce((sum, box) => sum + box.width + GAP_ACROSS, -GAP_ACROSS);
  const width = Math.max(...layers.map(across)) + 2 * MARGIN;
  let top = MARGIN;
  for (const layer of layers) {
    const room = Math.max(...layer.map((box) => box.height));
    let left = (width - across(layer)) / 2;
    for (const box of layer) {
      Object.assign(box, { x: left + box.width / 2, y: top + room / 2, room });
      left += box.width + GAP_ACROSS;
    }
    top += room + GAP_DOWN + Math.min(layer.length, 12) * 3;
  }
  return { width, height: top - GAP_DOWN };
}

function pointsOf(chain, { from, to }) {
  const isUpward = chain[0] === to;
  const points = chain.flatMap((box, n) => {
    // It leaves a box on the side where it is going, and apart from a link that comes back.
    const towards = (chain[n + 1] ?? chain[n - 1]).x - box.x + (isUpward ? 80 : 0);
    const x = box.x + Math.max(-box.width / 3, Math.min(towards / 4, box.width / 3));
    const half = (box.height || box.room) / 2;
    const ends = [{ x, y: box.y - half }, { x, y: box.y + half }];
    return box === from || box === to ? [ends[n ? 0 : 1]] : ends;
  });
  return isUpward ? points.reverse() : points;
}
