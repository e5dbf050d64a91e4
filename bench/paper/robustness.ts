// Section S4: other reference sets and other orderings. And how our neighbour sets compare with the authors'.
import { fit } from "bora-gp";
import { mean, range, take } from "../../test/support/check.js";
import { dataCsv, dataJson } from "../../test/support/data.js";
import { compareSets } from "../../test/support/published.js";
import { figure } from "../measure.js";
import { arctic, novaya, PRIORS, SALINITY, SETTINGS } from "../studies.js";
import { replicatesOf } from "./comparisons.js";
import { quoted, scoreAll, type Finding } from "./study.js";

export async function referenceStudy(): Promise<Finding[]> {
  const study = "horseshoe without noise, reference sets";
  const { x, y, w } = dataCsv("horseshoe/observations.csv");
  const [{ train, test }] = replicatesOf({ x, y, value: w }, dataJson("horseshoe/splits.json")[300]);
  const options = {
    ...SETTINGS.horseshoe,
    neighbors: 20,
    domain: dataJson("horseshoe/domain.geojson"),
    model: "latent",
  } as const;
  const grid = (columns: number, rows: number): { x: number[]; y: number[] } => ({
    x: range(columns * rows).map((i) => -0.99 + (4.98 * (i % columns)) / (columns - 1)),
    y: range(columns * rows).map((i) => -0.99 + (1.98 * Math.floor(i / columns)) / (rows - 1)),
  });

  const findings: Finding[] = [];
  const errors: number[] = [];
  // The paper concludes that the reference set matters little, unless it is much smaller than the data.
  const conclusions = [
    () => ({}),
    (rmspe: number) => ({ target: "under 1.5 times that of the observations", met: rmspe < 1.5 * errors[0] }),
    (rmspe: number) => ({ target: "worse than both", met: rmspe > Math.max(...errors) }),
  ];
  for (const [name, reference, published] of [
    ["the observations", undefined, 0.022],
    ["a fine grid", grid(35, 15), 0.03],
    ["a coarse grid", grid(20, 9), 0.056],
  ] as const) {
    const model = await fit(train, {
      ...options,
      reference,
      priors: { ...PRIORS.horseshoe, tau2: undefined },
      fixed: { tau2: 0 },
    });
    const found = await model.predict(test);
    const rmspe = Math.sqrt(mean(found.mean.map((value, i) => (value - Number(test.value[i])) ** 2)));
    const note = `${(await model.neighbors()).order.length} sites`;
    findings.push(
      { study, method: name, source: "quoted", scores: { rmspe: published } },
      {
        study,
        method: name,
        source: "run here",
        scores: { rmspe },
        note,
        ...conclusions[errors.length](rmspe),
      },
    );
    errors.push(rmspe);
  }
  return findings;
}

export async function orderingStudy(): Promise<Finding[]> {
  const study = "Novaya split 1, orderings";
  const { data, splits, barriers } = novaya();
  const findings = quoted(study, {
    x: [0.181, 0.074, 0.953, 0.622],
    y: [0.182, 0.074, 0.956, 0.643],
    sum: [0.182, 0.074, 0.956, 0.643],
  });
  let first: number | undefined;
  for (const order of ["x", "y", "sum"] as const) {
    const { bora } = await scoreAll(replicatesOf(data, splits.slice(0, 1)), {
      ...SETTINGS.novaya,
      barriers,
      order,
    });
    first ??= bora.rmspe;
    findings.push({
      study,
      method: order,
      source: "run here",
      scores: bora,
      ...(order !== "x" && { target: "rmspe within 0.002 of x", met: Math.abs(bora.rmspe - first) <= 0.002 }),
    });
  }
  return findings;
}

export async function arcticStudy(): Promise<Finding[]> {
  const study = "Arctic";
  const { data, gaps, barriers } = arctic();
  const omg = dataCsv("arctic/omg.csv");
  const nearest = omg.x.map((x: number, i: number) => {
    const distances = gaps.x.map((_, j) => Math.hypot(gaps.x[j] - x, gaps.y[j] - omg.y[i]));
    return distances.indexOf(Math.min(...distances));
  });
  const findings: Finding[] = [
    {
      study,
      method: "BORA-GP, either direction",
      source: "quoted",
      note: "tau2 0.0024; median error against OMG 2.302 psu",
    },
    { study, method: "NNGP", source: "quoted", note: "tau2 0.0024; median error against OMG 2.368 psu" },
  ];
  for (const [method, changes] of Object.entries({
    "BORA-GP": { barriers },
    "BORA-GP, order reversed": { barriers, reverse: false },
    NNGP: {},
  })) {
    const model = await fit(data, { ...SETTINGS.arctic, ...changes });
    const found = await model.predict(take(gaps, nearest), { clamp: [-SALINITY[0] / SALINITY[1], null] });
    const errors = found.mean.map((z, i) => Math.abs(SALINITY[0] + SALINITY[1] * z - omg.sss[i])).sort();
    const [tau2, error] = [model.parameters.tau2.mean, (errors[37] + errors[38]) / 2];
    const goal = method !== "NNGP" && {
      target: "tau2 0.0023–0.0025, error ≤ 2.35",
      met: Math.abs(tau2 - 0.0024) <= 1e-4 && error <= 2.35,
    };
    findings.push({
      study,
      method,
      source: "run here",
      note: `tau2 ${figure(tau2)}; median error against OMG ${error.toFixed(3)} psu`,
      ...goal,
    });
  }
  return findings;
}

export async function setsStudy(): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const name of ["novaya", "archipelago"]) {
    const records = await compareSets(name);
    const short = records.filter(({ direct, published }) => direct < published);
    const [filled, blind] = [
      short.filter(({ direct }) => direct > 0),
      short.filter(({ direct }) => direct === 0),
    ];
    const differing = filled.filter(({ wholeMatches }) => !wholeMatches);
    // The first records are the reference sites, by rank.
    const inherited = differing.filter(({ set, direct }) =>
      set.slice(0, direct).some((rank: number) => !records[rank].wholeMatches),
    );
    const count = (list: typeof records, test: (record: (typeof records)[number]) => boolean): number =>
      list.filter(test).length;
    const study = `${name}, the authors' sets`;
    const equal = count(records, (one) => one.firstOrderMatches);
    findings.push(
      {
        study,
        method: "first-order",
        source: "run here",
        note: `${equal} of ${records.length} equal`,
        target: "all",
        met: equal === records.length,
      },
      {
        study,
        method: "second-order",
        source: "run here",
        note: `${filled.length - differing.length} of ${filled.length} equal; ${inherited.length} of the others draw on a set that differs`,
      },
      {
        study,
        method: "no site visible",
        source: "run here",
        note: `${count(blind, (one) => one.wholeMatches)} of ${blind.length} equal; ${count(blind, (one) => one.set.length === 0)} have no path and are left empty; in ${count(blind, (one) => !one.wholeMatches && one.startsNearest)} of those that differ, theirs starts at the nearest site, across land`,
      },
    );
  }
  return findings;
}
