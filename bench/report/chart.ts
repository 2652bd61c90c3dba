// An SVG bar chart of our time as a share of Soufflé's, with a group of bars for each workload.
import { geometricMean, type Series, timeRatios } from "../harness/figures.js";
import type { Timings } from "../results.js";

const COMPARISONS = [
  { label: "compiled", ours: "compiled", against: "souffle-compiled", colour: "#0072b2" },
  { label: "compiled, two threads", ours: "j2", against: "souffle-j2", colour: "#009e73" },
  { label: "interpreted", ours: "interpreted", against: "souffle-interpreted", colour: "#e69f00" },
];

const WIDTH = 760;
const MARGIN = { left: 130, right: 50, top: 84, bottom: 16 };
const BAR = 12;
const GROUP_GAP = 12;
const MEAN = "geometric mean";

export function chartSvg(timings: Timings): string {
  const measured = COMPARISONS.map((style) => ({ ...style, ratios: timeRatios(timings, style.ours, style.against) }));
  const drawn = measured
    .filter(({ ratios }) => ratios.size > 0)
    .map((each) => ({ ...each, ratios: withMean(each.ratios) }));
  if (drawn.length === 0)
    throw new Error("There is nothing to draw: the chart needs the main suite, run with --souffle.");

  const groups = [...Object.keys(timings), MEAN];
  const groupHeight = drawn.length * BAR + GROUP_GAP;
  const bottom = MARGIN.top + groups.length * groupHeight;
  const largest = Math.max(1, ...drawn.flatMap(({ ratios }) => [...ratios.values()]));
  const step = 2 ** Math.ceil(Math.log2(largest / 6));
  const ticks = Array.from({ length: Math.floor(largest / step) + 1 }, (_, i) => i * step);
  const x = (ratio: number): number =>
    Math.round(MARGIN.left + (ratio / largest) * (WIDTH - MARGIN.left - MARGIN.right));
  const line = (ratio: number, style: string): string =>
    `<path d="M${x(ratio)} ${MARGIN.top - 6}V${bottom}" ${style}/>`;

  const title = "tsouffle's time as a share of Soufflé's in the same mode (shorter is better)";
  const legend = drawn.flatMap(({ label, colour }, i) => [
    `<rect x="${MARGIN.left + 180 * i}" y="36" width="${BAR}" height="${BAR}" fill="${colour}"/>`,
    text(MARGIN.left + 180 * i + BAR + 6, 46, label),
  ]);
  const axis = ticks.flatMap((tick) => [
    line(tick, 'stroke="#e1e4e8"'),
    text(x(tick), MARGIN.top - 12, tick === 1 ? "1 = Soufflé" : String(tick), 'text-anchor="middle"'),
  ]);
  const bars = groups.flatMap((name, group) => {
    const top = MARGIN.top + group * groupHeight;
    const weight = `font-weight="${name === MEAN ? "bold" : "normal"}"`;
    const label = text(MARGIN.left - 8, top + (drawn.length * BAR) / 2 + 4, name, `text-anchor="end" ${weight}`);
    const marks = drawn.flatMap(({ ratios, colour }, i) => {
      const ratio = ratios.get(name);
      if (ratio === undefined) return [];
      const y = top + i * BAR;
      return [
        `<rect x="${x(0)}" y="${y}" width="${x(ratio) - x(0)}" height="${BAR - 1}" fill="${colour}"/>`,
        text(x(ratio) + 4, y + BAR - 3, ratio.toFixed(2), `font-size="10" ${weight}`),
      ];
    });
    return [label, ...marks];
  });

  const height = bottom + MARGIN.bottom;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" role="img" font-family="sans-serif" font-size="12" fill="#24292f">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(MARGIN.left, 22, title, 'font-size="14" font-weight="bold"'),
    ...legend,
    ...axis,
    line(1, 'stroke="#24292f" stroke-dasharray="4 3"'),
    ...bars,
    "</svg>\n",
  ].join("\n");
}

function withMean(ratios: Series): Series {
  return new Map([...ratios, [MEAN, geometricMean(ratios)]]);
}

function text(x: number, y: number, content: string, style = ""): string {
  const escaped = content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x}" y="${y}"${style && ` ${style}`}>${escaped}</text>`;
}
