// The three model comparisons of section 5, over all 30 replicates of each.
import { insideBarriers, simulate, type BarrierOptions } from "bora-gp";
import { mean, range, seeded, take } from "../../test/support/check.js";
import { dataCsv, dataJson } from "../../test/support/data.js";
import { hasPackage, inR } from "../measure.js";
import { heldOut, novaya, SETTINGS, type Planar } from "../studies.js";
import { judged, quoted, scoreAll, type Finding, type Quoted, type Replicate } from "./study.js";

const PAPER = "BORA-GP, the paper's settings";
const PLAIN = "NNGP, the paper's settings";

/**
 * Two fits that are given nothing about the study but its barriers, each held to the same goals. `nu: "auto"` selects
 * the paper's method, with wide priors, whatever the default method is.
 */
async function untuned(
  study: string,
  replicates: Replicate[],
  shapes: BarrierOptions,
  goals: Parameters<typeof judged>[3],
): Promise<Finding[]> {
  return [
    judged(
      study,
      "BORA-GP, nu estimated",
      (await scoreAll(replicates, { ...shapes, nu: "auto" })).bora,
      goals,
    ),
    judged(study, "no option but the barriers", (await scoreAll(replicates, shapes)).bora, goals),
  ];
}

export function replicatesOf(
  data: Planar,
  splits: number[][],
  keep: (row: number) => boolean = () => true,
): Replicate[] {
  return splits.map((rows) => ({
    train: take(data, rows),
    test: take(data, heldOut(data.x.length, rows).filter(keep)),
  }));
}

export async function novayaStudy(): Promise<Finding[]> {
  const study = "Novaya Zemlya";
  const { data, band, splits, barriers } = novaya();
  const all = replicatesOf(data, splits);
  const paper = await scoreAll(all, { ...SETTINGS.novaya, barriers });
  const inBand = await scoreAll(
    replicatesOf(data, splits, (row) => band[row] === 1),
    { ...SETTINGS.novaya, barriers },
  );
  const [loss, bandLoss] = [paper, inBand].map(({ bora, nngp }) => nngp.rmspe / bora.rmspe);
  return [
    ...quoted(study, {
      "BORA-GP": [0.173, 0.071, 0.961, 0.701],
      NNGP: [0.185, 0.076, 0.959, 0.723],
      "Barrier SGF": [0.179, 0.072, 0.882, 0.456],
    }),
    judged(study, PAPER, paper.bora, { rmspe: [0, 0.174] }),
    {
      study,
      method: PLAIN,
      source: "run here",
      scores: paper.nngp,
      target: "worse than BORA-GP",
      met: loss > 1,
    },
    ...(await untuned(study, all, { barriers }, { rmspe: [0, 0.173], mape: [0, 0.069] })),
    { study: `${study}, band`, method: PAPER, source: "run here", scores: inBand.bora },
    {
      study: `${study}, band`,
      method: PLAIN,
      source: "run here",
      scores: inBand.nngp,
      target: "worse by more than overall",
      met: bandLoss > loss,
    },
  ];
}

// prettier-ignore
const HORSESHOE: Record<string, Quoted> = {
  300: {
    "BORA-GP": [0.121, 0.096, 0.966, 0.528], NNGP: [0.259, 0.148, 0.964, 0.996], "Barrier SGF": [0.113, 0.09, 0.941, 0.426],
    "soap film": [0.131, 0.101, 0.59, 0.199], "SR-PDE": [0.109, 0.087, 0.922, 0.386],
    MDSdist: [0.255, 0.116, 0.999, 1.389], ClosePD: [0.268, 0.14, 0.984, 0.928],
  },
  600: {
    "BORA-GP": [0.114, 0.091, 0.949, 0.455], NNGP: [0.171, 0.116, 0.972, 0.73], "Barrier SGF": [0.107, 0.085, 0.943, 0.412],
    "soap film": [0.125, 0.096, 0.552, 0.173], "SR-PDE": [0.105, 0.083, 0.933, 0.387],
    MDSdist: [0.253, 0.115, 0.998, 1.13], ClosePD: [0.263, 0.137, 0.943, 0.708],
  },
  1000: {
    "BORA-GP": [0.111, 0.088, 0.95, 0.438], NNGP: [0.142, 0.104, 0.973, 0.612], "Barrier SGF": [0.105, 0.084, 0.945, 0.406],
    "soap film": [0.122, 0.094, 0.525, 0.158], "SR-PDE": [0.103, 0.082, 0.938, 0.389],
    MDSdist: [0.261, 0.117, 0.993, 0.949], ClosePD: [0.26, 0.131, 0.904, 0.614],
  },
};
const HORSESHOE_GOALS: Record<string, number> = { 300: 0.109, 600: 0.107, 1000: 0.105 };

export async function horseshoeStudy(): Promise<Finding[]> {
  const { x, y, value } = dataCsv("horseshoe/observations.csv");
  const domain = dataJson("horseshoe/domain.geojson");
  const findings: Finding[] = [];
  for (const [n, splits] of Object.entries<number[][]>(dataJson("horseshoe/splits.json"))) {
    const study = `horseshoe, n = ${n}`;
    const all = replicatesOf({ x, y, value }, splits);
    const paper = await scoreAll(all, { ...SETTINGS.horseshoe, domain });
    const [published] = HORSESHOE[n]["BORA-GP"];
    findings.push(
      ...quoted(study, HORSESHOE[n]),
      judged(study, PAPER, paper.bora, { rmspe: [published - 0.003, published + 0.003] }),
      { study, method: PLAIN, source: "run here", scores: paper.nngp },
      ...(await untuned(study, all, { domain }, { rmspe: [0, HORSESHOE_GOALS[n]] })),
      { study, method: "soap film (mgcv)", source: "run here", ...(await soapFilm({ x, y, value }, splits)) },
    );
  }
  return findings;
}

/** The knots are a grid that keeps clear of the boundary, as mgcv requires. Its intervals here include the noise. */
async function soapFilm(data: Planar, splits: number[][]): Promise<Partial<Finding>> {
  if (!hasPackage("mgcv") || !hasPackage("jsonlite")) return { note: "R with mgcv and jsonlite is missing" };
  const domain = dataJson("horseshoe/domain.geojson");
  const grid = {
    x: range(64).map((i) => -0.6 + 0.25 * (i % 16)),
    y: range(64).map((i) => [-0.65, -0.35, 0.35, 0.65][i >> 4]),
  };
  let rows = range(64);
  for (const [dx, dy] of [
    [0.08, 0],
    [-0.08, 0],
    [0, 0.08],
    [0, -0.08],
  ]) {
    const outside = await insideBarriers(
      { x: grid.x.map((x) => x + dx), y: grid.y.map((y) => y + dy) },
      { domain },
    );
    rows = rows.filter((row) => !outside[row]);
  }
  const input = {
    ...data,
    splits,
    knots: take(grid, rows),
    boundary: domain.features[0].geometry.coordinates[0],
  };
  const scores = inR<number[][]>("mgcv", "soap", input);
  const [rmspe, mape, coverage, width, unscored] = range(5).map((k) => mean(scores.map((row) => row[k])));
  return {
    scores: { rmspe, mape, coverage, width },
    note: `${rows.length} knots${unscored > 0 ? `; ${Math.round(unscored)} sites a split unscored` : ""}`,
  };
}

export async function faultReplicates(barriers: BarrierOptions["barriers"]): Promise<Replicate[]> {
  // The training sites, 12 by 34, are part of the grid of 67 by 67.
  const sites = {
    x: range(67 * 67).map((i) => (i % 67) / 33),
    y: range(67 * 67).map((i) => Math.floor(i / 67) / 33),
  };
  const trains = (i: number): boolean => (i % 67) % 6 === 0 && Math.floor(i / 67) % 2 === 0;
  const truth = { barriers, order: "y", neighbors: 15, nu: 1.5, sigma2: 1, phi: 4, tau2: 0.1 } as const;
  const { normal } = seeded(1);
  return (await simulate(sites, { ...truth, draws: 30 })).map((field) => {
    const x1 = sites.x.map(normal);
    const part = (rows: number[]): Replicate["train"] => ({
      ...take({ ...sites, value: field.map((w, i) => 1 + 0.5 * x1[i] + w) }, rows),
      covariates: take({ x1 }, rows),
    });
    return {
      train: part(range(67 * 67).filter(trains)),
      test: part(range(67 * 67).filter((i) => !trains(i))),
    };
  });
}

export async function faultsStudy(): Promise<Finding[]> {
  const study = "faults";
  const barriers = dataJson("faults/faults.geojson");
  const all = await faultReplicates(barriers);
  const paper = await scoreAll(all, { ...SETTINGS.faults, barriers, chains: 2, draws: 300 });
  return [
    // prettier-ignore
    ...quoted(study, {
      "BORA-GP": [0.369, 0.294, 0.947, 1.435], NNGP: [0.393, 0.31, 0.955, 1.582], "Barrier SGF": [0.397, 0.312, 0.938, 1.476],
      "soap film": [0.414, 0.324, 0.642, 0.737], "SR-PDE": [0.412, 0.323, 0.948, 1.617],
      MDSdist: [0.46, 0.365, 0.968, 2.267], ClosePD: [0.525, 0.415, 0.921, 2.253],
    }),
    judged(study, PAPER, paper.bora, { rmspe: [0.364, 0.374] }),
    judged(study, PLAIN, paper.nngp, { rmspe: [0.383, 0.403] }),
    ...(await untuned(study, all, { barriers }, { rmspe: [0, 0.375] })),
  ];
}
