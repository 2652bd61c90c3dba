// An SVG chart of our time over Soufflé's. The axis is logarithmic and each bar starts at 1, so that twice as fast
// and twice as slow are the same length, and one outlier does not flatten the rest.
import { geometricMean } from "../harness/figures.js";
import { RATIOS } from "../harness/ratios.js";
import type { Section } from "../results.js";

const COMPARISONS = [
  { label: "compiled", column: RATIOS.compiled, colour: "#0072b2" },
  { label: "compiled, two threads", column: RATIOS.parallel, colour: "#56b4e9" },
  { label: "interpreted", column: RATIOS.interpreted, colour: "#e69f00" },
];

/** One program's bars, or a suite's mean. */
interface Group {
  readonly name: string;
  readonly isMean: boolean;
  /** By column. */
  readonly ratios: ReadonlyMap<string, number>;
}

const TITLE = "tsouffle's time divided by Soufflé's, in the same mode";
const MEAN = "geometric mean";
const WIDTH = 760;
const MARGIN = 16;
/** Where the axis runs. Its ends leave room for the figure on the longest bar. */
const PLOT = { left: 170, right: WIDTH - 50, top: 112 };
const BAR = 12;
const PADDING = 6;
const INK = "#24292f";
const GREY = "#59636e";

export function chartSvg(sections: readonly Pick<Section, "tables">[]): string {
  const groups = sections.flatMap(groupsOf);
  const drawn = COMPARISONS.filter(({ column }) => groups.some(({ ratios }) => ratios.has(column)));
  if (drawn.length === 0)
    throw new Error("There is nothing to draw: the chart needs results from a run with --souffle.");

  const powers = groups.flatMap(({ ratios }) => [...ratios.values()].map(Math.log2));
  const [lowest, highest] = [Math.floor(Math.min(-1, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const x = (ratio: number): number =>
    Math.round(PLOT.left + ((Math.log2(ratio) - lowest) / (highest - lowest)) * (PLOT.right - PLOT.left));

  const groupHeight = drawn.length * BAR + 2 * PADDING;
  const topOf = (group: number): number => PLOT.top + group * groupHeight;
  const bottom = topOf(groups.length);
  const vertical = (ratio: number, colour: string): string =>
    `<path d="M${x(ratio)} ${PLOT.top - 4}V${bottom}" stroke="${colour}"/>`;

  let legendEnd = MARGIN;
  const legend = drawn.flatMap(({ label, colour }) => {
    const left = legendEnd;
    legendEnd += 40 + 6 * label.length;
    return [box(left, 42, BAR, BAR, colour), text(left + BAR + 6, 52, label)];
  });

  const stripes = groups.flatMap(({ isMean }, group) => {
    const colour = isMean ? "#e6ebf0" : (groups.length - group) % 2 === 1 ? "#f6f8fa" : undefined;
    return colour ? box(MARGIN, topOf(group), WIDTH - 2 * MARGIN, groupHeight, colour) : [];
  });

  const ticks = Array.from({ length: highest - lowest + 1 }, (_, i) => 2 ** (lowest + i));
  const axis = [
    text(x(1) - 8, PLOT.top - 30, "← faster than Soufflé", `text-anchor="end" fill="${GREY}"`),
    text(x(1) + 8, PLOT.top - 30, "slower →", `fill="${GREY}"`),
    ...ticks.flatMap((tick) => [
      vertical(tick, "#d1d9e0"),
      text(x(tick), PLOT.top - 10, tick < 1 ? `1/${1 / tick}` : String(tick), 'text-anchor="middle"'),
    ]),
  ];

  const bars = groups.flatMap(({ name, isMean, ratios }, group) => {
    const weight = `font-weight="${isMean ? "bold" : "normal"}"`;
    const marks = drawn.flatMap(({ column, colour }, i) => {
      const ratio = ratios.get(column);
      if (ratio === undefined) return [];
      const y = topOf(group) + PADDING + i * BAR;
      const [offset, anchor] = ratio < 1 ? [-4, "end"] : [4, "start"];
      return [
        box(Math.min(x(1), x(ratio)), y, Math.abs(x(ratio) - x(1)), BAR - 1, colour),
        text(x(ratio) + offset, y + BAR - 3, ratio.toFixed(2), `text-anchor="${anchor}" font-size="10" ${weight}`),
      ];
    });
    return [text(MARGIN + 8, topOf(group) + groupHeight / 2 + 4, name, weight), ...marks];
  });

  const height = bottom + MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="${INK}">`,
    `<title>${TITLE}</title>`,
    box(0, 0, WIDTH, height, "#fff"),
    text(MARGIN, 28, TITLE, 'font-size="15" font-weight="bold"'),
    ...legend,
    ...stripes,
    ...axis,
    ...bars,
    vertical(1, INK),
    "</svg>\n",
  ].join("\n");
}

/** A suite's programs from the lowest ratio to the highest, and then their mean. */
function groupsOf({ tables }: Pick<Section, "tables">): Group[] {
  const columns = COMPARISONS.flatMap(({ column }) =>
    tables.flatMap(({ columns }) =>
      columns[column] ? { column, figures: new Map(Object.entries(columns[column])) } : [],
    ),
  );
  const rank = (name: string): number => columns[0]!.figures.get(name) ?? Number.MAX_VALUE;
  const names = [...new Set(columns.flatMap(({ figures }) => [...figures.keys()]))].sort((a, b) => rank(a) - rank(b));
  const groups = names.map((name) => {
    const measured = columns.filter(({ figures }) => figures.has(name));
    return {
      name,
      isMean: false,
      ratios: new Map(measured.map(({ column, figures }) => [column, figures.get(name)!])),
    };
  });
  const means = new Map(columns.map(({ column, figures }) => [column, geometricMean(figures)]));
  return groups.length > 1 ? [...groups, { name: MEAN, isMean: true, ratios: means }] : groups;
}

function box(x: number, y: number, width: number, height: number, colour: string): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${colour}"/>`;
}

function text(x: number, y: number, content: string, style = ""): string {
  const escaped = content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x}" y="${y}"${style && ` ${style}`}>${escaped}</text>`;
}
