// The longest waits, beside the same commands of version 0.1.0.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { fit } from "bora-gp";
import { naturalEarth } from "bora-gp/io";
import { dataPath } from "../../test/support/data.js";
import { agree, slowdown, timed, type Row } from "../measure.js";

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const AGAINST = "version 0.1.0";
/** Each side's best of this many turns counts. */
const ROUNDS = 2;
/** How far a mean, an sd or the end of an interval may be from that of version 0.1.0, in its sd. */
const TOLERANCE = 1e-3;
/** The grid that version 0.1.0 chooses. Ours would go all the way round the pole, which adds a twentieth. */
const GRID = { extent: "-94.625,57.125,242.625,83.875", cells: 2504 * 595 };

interface Summary {
  seconds: Record<string, number>;
  withBarriers: { rmspe: number; crps: number };
}

interface Side {
  seconds: number;
  summary: Summary;
}

/** Runs a command on both sides in turn. `words` gets the name of the side, and `method` is ours. */
function bothSides(
  release: string,
  words: (side: "ours" | "theirs") => string[],
  method = "paper",
): Side[][] {
  const runs: Side[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    [
      [PROJECT, ...words("ours"), "--method", method],
      [release, ...words("theirs")],
    ].forEach(([project, ...rest], k) => {
      const start = performance.now();
      const command = [join(project, "dist/node/cli.js"), ...rest, "--threads", "2", "--json"];
      const printed = execFileSync(process.execPath, command, { stdio: "pipe", encoding: "utf8" });
      runs[k].push({ seconds: (performance.now() - start) / 1000, summary: JSON.parse(printed) as Summary });
    });
  }
  return runs;
}

function compared(runs: Side[][], limit?: number, of = ({ seconds }: Side): number => seconds): Partial<Row> {
  const [ours, theirs] = runs.map((side) => Math.min(...side.map(of)));
  return slowdown(ours, theirs, limit);
}

/** Each side has the mean, the sd and the two ends of the interval for each target. */
function agreeInSds(ours: ArrayLike<number>, theirs: ArrayLike<number>): string {
  let worst = ours.length === theirs.length && ours.length > 0 ? 0 : Infinity;
  for (let at = 0; at < theirs.length; at++) {
    if (Number.isNaN(ours[at]) && Number.isNaN(theirs[at])) continue;
    worst = Math.max(worst, Math.abs(ours[at] - theirs[at]) / theirs[(at & ~3) + 1]);
  }
  const found = `predictions differ by up to ${worst.toExponential(0)} sd`;
  if (!(worst <= TOLERANCE)) throw new Error(`The ${found}, and the tolerance is ${TOLERANCE}.`);
  return `${found}, tolerance ${TOLERANCE.toExponential()}`;
}

const rowsOf = (path: string): string[][] =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));

/** The four results come before the status, which is the last column. */
const resultsInCsv = (path: string): number[] =>
  rowsOf(path).flatMap((cells) => cells.slice(-5, -1).map(parseFloat));

/** An uncompressed GeoTIFF ends with its cells. */
const resultsInGeoTiff = (path: string): Float32Array =>
  new Float32Array(new Uint8Array(readFileSync(path).subarray(-16 * GRID.cells)).buffer);

function arcticRows(release: string, folder: string): Row[] {
  const study = [dataPath("arctic/raw-lonlat.csv"), "--barriers", "land"];
  const out = (side: string): string => join(folder, `${side}.tif`);
  const maps = bothSides(release, (side) => [
    ...["map", ...study, "--grid", "5", `--extent=${GRID.extent}`, "--out", out(side)],
    ...(side === "ours" ? ["--compress", "none"] : []),
  ]);
  const validations = bothSides(release, () => ["cv", ...study]);
  const defaults = bothSides(
    release,
    () => ["map", ...study, "--grid", "10", `--extent=${GRID.extent}`, "--out", out("default")],
    "auto",
  );
  const [ours, theirs] = validations.map(([{ summary }]) => summary.withBarriers);
  return [
    {
      work: "the Arctic on a 5 km grid, 828,562 cells, to an uncompressed GeoTIFF",
      against: AGAINST,
      ...compared(maps, 0.4),
      check: agreeInSds(resultsInGeoTiff(out("ours")), resultsInGeoTiff(out("theirs"))),
    },
    {
      work: "the same data's cross-validation, ten folds",
      against: AGAINST,
      ...compared(validations, 0.3),
      check: `${agree("RMSPE", ours.rmspe, theirs.rmspe, TOLERANCE)}; ${agree("CRPS", ours.crps, theirs.crps, TOLERANCE)}`,
    },
    {
      work: "the same data on a 10 km grid, by each side's default method",
      against: AGAINST,
      ...compared(defaults),
    },
  ];
}

function novayaRow(release: string, folder: string): Row {
  const out = (side: string): string => join(folder, `${side}.csv`);
  const study = [dataPath("novaya/train.csv"), "--coords", "x,y", "--value", "z"];
  const files = ["--barriers", dataPath("novaya/land.geojson"), "--at", dataPath("novaya/test.csv")];
  const runs = bothSides(release, (side) => ["map", ...study, ...files, "--out", out(side)]);
  return {
    work: "the Novaya Zemlya map",
    against: AGAINST,
    ...compared(runs, 1),
    check: agreeInSds(resultsInCsv(out("ours")), resultsInCsv(out("theirs"))),
  };
}

/** The example's sites in the Pacific, and targets in the Caribbean, whose way is round South America. */
async function continentRows(release: string, folder: string): Promise<Row[]> {
  const pacific = rowsOf(join(PROJECT, "examples/data/salinity.csv"))
    .map((cells) => cells.map(Number))
    .filter(([lon, lat]) => lon < -78 && lat < 8.6);
  const [data, at] = [join(folder, "pacific.csv"), join(folder, "caribbean.csv")];
  writeFileSync(data, ["lon,lat,sss", ...pacific].join("\n"));
  writeFileSync(at, "lon,lat\n-79.9,9.9\n");
  const out = (side: string): string => join(folder, `${side}.csv`);
  const runs = bothSides(release, (side) => [
    "map",
    data,
    "--barriers",
    "land",
    "--at",
    at,
    "--out",
    out(side),
  ]);

  const [lon, lat, value] = [0, 1, 2].map((column) => pacific.map((cells) => cells[column]));
  const model = await fit(
    { lon, lat, value },
    { method: "paper", barriers: (await naturalEarth("50m")).geojson },
  );
  const [, first] = await timed(() => model.predict({ lon: [-79.9], lat: [9.9] }));
  const [, second] = await timed(() => model.predict({ lon: [-79.5], lat: [11] }));
  return [
    {
      work: "the first way round a continent: the prediction alone",
      against: AGAINST,
      ...compared(runs, 0.1, ({ summary }) => summary.seconds.predict),
      check: agreeInSds(resultsInCsv(out("ours")), resultsInCsv(out("theirs"))),
    },
    { work: "the next way, in another call", against: "our first", ...slowdown(second, first, 0.1) },
  ];
}

export async function waitRows(): Promise<Row[]> {
  const release = process.env.BORA_GP_RELEASE;
  if (!release)
    return [
      {
        work: "the longest waits",
        against: AGAINST,
        missing: "BORA_GP_RELEASE names no built checkout of it",
      },
    ];
  const folder = mkdtempSync(join(tmpdir(), "bora-gp-bench-"));
  try {
    return [
      ...arcticRows(release, folder),
      ...(await continentRows(release, folder)),
      novayaRow(release, folder),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
