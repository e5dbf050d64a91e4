// The simulated inputs of the release's record. Changing any of them means recording again: see record.ts.
import { box, line, polygon, range, seeded } from "../support/check.ts";

const rounded = (value) => Number(value.toFixed(4));

/** A wall with a gap at its top. */
export const WALL = box(0.48, -1, 0.52, 0.8);
/** The wall, a closed pond, and a hook whose inside can be reached only round a corner. */
export const BARRIERS = [
  WALL,
  line([0.9, 1.05], [1.1, 1.05], [1.1, 1.2], [0.9, 1.2], [0.9, 1.05]),
  line([-0.05, 0.2], [-0.3, 0.2], [-0.3, 0.5], [-0.02, 0.5], [-0.02, 0.1], [-0.4, 0.1]),
];
export const DOMAIN = polygon([
  [-0.1, -0.1],
  [0.49, -0.1],
  [0.5, 0.7],
  [0.51, -0.1],
  [1.1, -0.1],
  [1.1, 1.1],
  [-0.1, 1.1],
]);

/** Sites in the unit square, clear of the wall, with a step in the field across it. */
export function survey(count, seed) {
  const { uniform, normal } = seeded(seed);
  const x = range(count)
    .map(uniform)
    .map((u) => rounded(u < 0.5 ? 0.9 * u : 0.1 + 0.9 * u));
  const y = range(count).map(uniform).map(rounded);
  const depth = range(count).map(normal).map(rounded);
  const gear = range(count).map((i) => (i % 3 === 0 ? "net" : "trap"));
  const field = (i) => Math.sin(5 * x[i]) * Math.cos(4 * y[i]) + (x[i] < 0.5 ? 0 : 2 * (1 - y[i]));
  const value = range(count).map((i) => rounded(field(i) + 0.2 * depth[i] + 0.1 * normal()));
  return { x, y, value, depth, gear };
}

export const SURVEY = survey(60, 1);

/** In turn: open water twice, in the wall, beside it, in the gap, in the pond, in the hook, and missing. */
export const TARGETS = {
  x: [0.2, 0.85, 0.5, 0.53, 0.5, 1, -0.2, null],
  y: [0.3, 0.6, 0.3, 0.1, 0.9, 1.1, 0.4, 0.5],
  depth: [0.1, -1, 0, 0.5, 2, 0, 1, 0],
  gear: ["net", "trap", "net", "trap", "trap", "net", "net", "net"],
};

export const sitesOf = ({ x, y }) => ({ x, y });
export const plain = ({ x, y, value }) => ({ x, y, value });
export const withCovariates = ({ depth, gear, ...rest }) => ({ ...rest, covariates: { depth, gear } });

/** The unit square as ten degrees each way, across the antimeridian. */
const inDegrees = (x, y) => [rounded(175 + 10 * x), rounded(60 + 10 * y)];

export function onSphere({ x, y, ...rest }) {
  const places = x.map((east, i) => (east === null ? [null, null] : inDegrees(east, y[i])));
  return {
    lon: places.map(([lon]) => (lon > 180 ? lon - 360 : lon)),
    lat: places.map(([, lat]) => lat),
    ...rest,
  };
}

export const WALL_ON_SPHERE = {
  ...WALL,
  coordinates: [WALL.coordinates[0].map(([x, y]) => inDegrees(x, y))],
};

/** The survey, with a site just inside the wall, a repeated site and a missing value. */
export const UNTIDY = {
  x: [...SURVEY.x, 0.485, SURVEY.x[0], 0.3],
  y: [...SURVEY.y, 0.4, SURVEY.y[0], 0.3],
  value: [...SURVEY.value, 0.1, SURVEY.value[0] + 0.05, null],
};

export const REFERENCE_GRID = {
  x: range(36).map((i) => (i % 6) / 5),
  y: range(36).map((i) => Math.floor(i / 6) / 5),
};
