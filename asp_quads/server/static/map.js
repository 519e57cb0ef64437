// Draws the contexts, with a box for the rules that lead into each.

import { counted, html, remark, svg } from "./dom.js";
import { layOut } from "./layout.js";

const MOST_DRAWN = 60;
const MOST_LISTED = 300;
const LONGEST_LINE = 30;
const USUAL_WIDTH = 560;
const CHARACTER = 7.3;
const LINE = 16;
const PADDING = 6;

export function contextMap({ nodes, edges }) {
  if (!nodes.length) return [remark("There is no data, and no rule.")];
  const linked = new Set(edges.flatMap(({ start, end }) => [start, end]));
  const alone = nodes.filter((_, number) => !linked.has(number));
  const drawn = edges.slice(0, MOST_DRAWN);
  const inWords = ({ start, end, label, is_marked, is_dashed }) =>
    `${nodes[start].lines[0]} to ${nodes[end].lines[0]}: ${label.replaceAll("\n", ", ")}` +
    (is_marked ? " (invents nodes)" : "") + (is_dashed ? " (negated or aggregated)" : "");
  return [
    drawn.length && html("div", { class: "scrolls pictures", tabindex: 0 },
      connected(drawn).map((part) => picture(nodes, part))),
    drawn.length && remark("Red invents nodes. Dashed is negated or aggregated."),
    drawn.length < edges.length && remark(`Only ${drawn.length} of the links are drawn.`),
    edges.length && html("details", {},
      html("summary", {}, `${counted(edges.length, "link")}, as text`),
      list(edges, inWords)),
    alone.length && remark(`${counted(alone.length, "context")} that no rule names:`),
    alone.length && list(alone, (node) => node.lines.join(" · "), { class: "chips" }),
  ];
}

function list(things, text, attributes = {}) {
  const lines = things.slice(0, MOST_LISTED).map(text);
  if (things.length > MOST_LISTED) lines.push(`and ${things.length - MOST_LISTED} more`);
  return html("ul", attributes, lines.map((line) => html("li", {}, line)));
}

/** The edges, in groups that share no context. */
function connected(edges) {
  const touches = (one, other) =>
    [one.start, one.end].some((node) => node === other.start || node === other.end);
  return edges.reduce((groups, edge) => {
    const joined = groups.filter((group) => group.some((other) => touches(edge, other)));
    return [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), edge]];
  }, []);
}

function box(lines, kind) {
  // The end of a long IRI or path tells more than its start.
  const short = lines.map((t) => (t.length > LONGEST_LINE ? `…${t.slice(1 - LONGEST_LINE)}` : t));
  const width = CHARACTER * Math.max(...short.map((line) => line.length)) + 3 * PADDING;
  return { lines, short, kind, width, height: LINE * lines.length + 2 * PADDING };
}

function picture(nodes, edges) {
  const boxes = new Map();
  const links = [];
  const context = (number) => {
    const { lines, is_marked, is_plain } = nodes[number];
    if (!boxes.has(number)) boxes.set(number, box(lines, is_marked ? "marked" : is_plain ? "plain" : ""));
    return boxes.get(number);
  };
  for (const { start, end, label, is_marked, is_dashed } of edges) {
    const key = JSON.stringify([end, label, is_marked]);
    const from = context(start);
    const marked = is_marked ? "marked" : "";
    if (!boxes.has(key)) {
      boxes.set(key, box(label.split("\n"), `rule ${marked}`));
      links.push({ from: boxes.get(key), to: context(end), kind: marked });
    }
    links.push({ from, to: boxes.get(key), kind: is_dashed ? "dashed" : "" });
  }
  const { width, height, isSideways } = layOut([...boxes.values()], links, USUAL_WIDTH);
  const tip = { id: "tip", viewBox: "0 0 8 8", refX: 8, refY: 4, orient: "auto" };
  return svg("svg", { width, height, role: "img", "aria-label": "The map of contexts and rules" },
    svg("marker", { ...tip, markerWidth: 6, markerHeight: 6 }, svg("path", { d: "M0 0L8 4L0 8z" })),
    links.map((link) => drawnLink(link, isSideways)),
    [...boxes.values()].map(drawnBox));
}

function drawnLink({ points: [first, ...rest], kind }, isSideways) {
  let last = first;
  const curves = rest.map((point) => {
    const [x, y] = [(last.x + point.x) / 2, (last.y + point.y) / 2];
    const bends = isSideways ? [x, last.y, x, point.y] : [last.x, y, point.x, y];
    last = point;
    return `C${bends.join(" ")} ${point.x} ${point.y}`;
  });
  const d = `M${first.x} ${first.y}${curves.join("")}`;
  return svg("path", { d, class: `line ${kind}`, "marker-end": "url(#tip)" });
}

function drawnBox({ x, y, width, height, lines, short, kind }) {
  const top = y - height / 2;
  return svg("g", { class: kind },
    svg("title", {}, lines.join("\n")),
    svg("rect", { x: x - width / 2, y: top, width, height, rx: kind.startsWith("rule") ? 13 : 4 }),
    svg("text", { "text-anchor": "middle" },
      short.map((line, row) => svg("tspan", { x, y: top + PADDING + LINE * (row + 0.75) }, line))));
}
