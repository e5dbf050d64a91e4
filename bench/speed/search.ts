// The neighbour search, from coordinates and GeoJSON to the sets of the sites and the targets.
import { neighbors, type GraphOptions, type Sites } from "../../src/index.js";
import { Run } from "../../src/kernels/run.js";
import { readCoordinates, select } from "../../src/model/input/columns.js";
import { referenceSetOf } from "../../src/model/blocks/neighbors.js";
import { TargetSet } from "../../src/model/fitted/targets.js";
import { take } from "../../test/support/check.js";
import { dataPath } from "../../test/support/data.js";
import { inR, medians, slowdown, speedup, withPeer, type Row } from "../measure.js";
import { arctic, heldOut, novaya } from "../studies.js";

/** boraGP needs minutes for all the targets, and takes them one by one. */
const SAMPLE = 40;

/** As a fit does it. `neighbors` would add the making of lists to both sides, which would flatter the ratio. */
function search(sites: Sites, at: Sites, options: GraphOptions): Promise<unknown> {
  return Run.of(options, async (run) => {
    const known = await referenceSetOf(run, select(readCoordinates(sites)), { neighbors: 15, ...options });
    return (await TargetSet.at(run, known, at)).link(run);
  });
}

export async function searchRows(): Promise<Row[]> {
  const { data, gaps, barriers } = arctic();
  const rows: Row[] = [];
  for (const [name, order] of [
    ["the default order", {}],
    ["the paper's order", { order: "product", reverse: true }],
  ] as const) {
    const options = { ...order, threads: 1 };
    const [walled, open] = await medians(
      [() => search(data, gaps, { ...options, barriers }), () => search(data, gaps, options)],
      { rounds: 21 },
    );
    rows.push({
      work: `Arctic barrier neighbours, ${name}, one thread`,
      against: "our search with no barrier",
      ...slowdown(walled, open, 3),
    });
  }
  return rows;
}

export async function boraSearchRows(): Promise<Row[]> {
  const { data, splits, barriers } = novaya();
  const sites = take(
    data,
    splits[0].toSorted((a, b) => data.x[a] - data.x[b]),
  );
  const held = heldOut(data.x.length, splits[0]);
  const at = take(
    data,
    held.filter((_, j) => j % SAMPLE === 0),
  );
  const options = { barriers, order: "input", neighbors: 15, threads: 1 } as const;
  const row = {
    work: "Novaya barrier neighbours, one thread",
    against: `boraGP, scaled up from every ${SAMPLE}th target`,
  };

  const measured = await withPeer("boraGP", row, async () => {
    const theirs = inR<{ value: number[][]; sites: number; targets: number }>("boragp", "search", {
      ...sites,
      at,
      barriers: dataPath("novaya/land.geojson"),
    });
    const all = take(data, held);
    const [ours] = await medians([() => search(sites, all, options)]);
    const { reference, targets, kinds } = await neighbors(sites, { ...options, at });
    const [x, y, allKinds] = [
      [...sites.x, ...at.x],
      [...sites.y, ...at.y],
      [...kinds.reference, ...kinds.targets],
    ];
    const differing = [...reference, ...targets].filter((set, i) => {
      const apart = (other: number): number => Math.hypot(x[i] - x[other], y[i] - y[other]);
      return set.some(
        (other, k) =>
          allKinds[i][k] === "first-order" && !(Math.abs(apart(other) - apart(theirs.value[i][k])) < 1e-5),
      );
    });
    if (differing.length > 0) throw new Error(`${differing.length} first-order sets differ from boraGP's.`);
    return {
      ...speedup(ours, theirs.sites + (theirs.targets * held.length) / at.x.length, 5000),
      check: `all ${x.length} first-order sets are equal, by distance to 1e-5`,
    };
  });
  return [measured];
}
