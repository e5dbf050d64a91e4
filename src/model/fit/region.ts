// From selected rows to a reference set: barriers, placement, ordering and graph, each from the cache when it is there.
import { counted, InputError, optionName } from "../../errors.js";
import type { Barriers } from "../../geometry/barriers.js";
import type { TimeKind } from "../../geometry/dates.js";
import { outlineOf, type Outline } from "../../geometry/outline.js";
import { embedAll, pickIntegers, type Surface } from "../../geometry/surface.js";
import { permanentOf, prepareObstacles, type Obstacles } from "../../geometry/timeline.js";
import { firstOrderSets, SightReferenceSet, type ReferenceSet } from "../../graph/reference-set.js";
import { orderSites } from "../../graph/order.js";
import { place, type LocatedSites, type Placement } from "../../graph/placement.js";
import { MAX_REFERENCE_SITES } from "../../graph/search.js";
import { MAX_NEIGHBORS } from "../../graph/sets.js";
import { adoptGraph, crossingWarnings } from "../../graph/supplied.js";
import type { Run } from "../../kernels/run.js";
import { layoutOf } from "../../process/implied.js";
import { copyLayout, type Layout } from "../../process/layout.js";
import { remember, storeOf, type Store } from "../cache.js";
import type { Selection } from "../input/columns.js";
import type { GraphOptions, Progress, RunOptions } from "../types.js";
import type { Fold } from "./folds.js";

/** Up to this many sites, twice the neighbours cost too little time to notice. */
const SMALL_SITE_COUNT = 5000;

export function neighborCount({ neighbors }: GraphOptions, sites: number): number {
  const m = neighbors ?? (sites <= SMALL_SITE_COUNT ? 30 : 15);
  if (Math.min(m, sites) <= MAX_NEIGHBORS) return m;
  throw new InputError(`${optionName("neighbors")} can be ${MAX_NEIGHBORS} at most; found ${m}.`, {
    option: "neighbors",
  });
}

/** Tells the caller of a stage's progress, in steps of at least 1%. */
export function reporter({ onProgress }: RunOptions, stage: Progress["stage"]): (fraction: number) => void {
  let reported = -1;
  return (fraction) => {
    if (fraction < reported + 0.01 && !(fraction === 1 && reported < 1)) return;
    reported = fraction;
    onProgress?.({ stage, fraction });
  };
}

/** The open water of one call: its barriers and domain, and the sites and graphs placed in it. */
export class Region {
  private constructor(
    private readonly run: Run,
    private readonly options: GraphOptions,
    readonly outline: Outline,
    readonly obstacles: Obstacles,
    readonly store: Store | undefined,
  ) {}

  /** Those that always hold. */
  get barriers(): Barriers | undefined {
    return permanentOf(this.obstacles);
  }

  /** Barriers come and go only given the kind of the sites' times. */
  static async of(run: Run, surface: Surface, options: GraphOptions, timeKind?: TimeKind): Promise<Region> {
    const store = storeOf(options.cache);
    const outline = outlineOf(surface, options, timeKind);
    const { coordinates, lengths, owners, strengths, strengthError, periods } = outline;
    const key = [
      "barriers",
      surface,
      coordinates,
      lengths,
      owners,
      strengths?.join(),
      strengthError,
      periods,
    ];
    const make = async (): Promise<[Outline, Obstacles]> => [
      outline,
      await prepareObstacles(run, surface, outline),
    ];
    const [kept, obstacles] = await remember(store, key, 5 * coordinates.byteLength, make);
    return new Region(run, options, kept, obstacles, store);
  }

  /** The same water for another call. */
  in(run: Run, options: GraphOptions): Region {
    return new Region(run, options, this.outline, this.obstacles, this.store);
  }

  place(selection: Selection, noun: string, onBarrier = this.options.onBarrier): Promise<Placement> {
    const { run, obstacles, outline, store } = this;
    const { surface, x, y } = selection;
    const times = selection.times?.values;
    if (x.length > MAX_REFERENCE_SITES)
      throw new InputError(
        `A graph can have ${counted(MAX_REFERENCE_SITES, "site")} at most; found ${counted(x.length, noun)}.`,
      );
    const rules = {
      onBarrier,
      noun,
      origin: selection,
      hasDomain: outline.owners.some((owner) => owner < 0),
    };
    const key = ["placement", obstacles, surface, noun, onBarrier, x, y, times];
    return remember(store, key, 72 * x.length, () =>
      place(run, obstacles, embedAll(surface, x, y), rules, times),
    );
  }

  /** The caller's graph if there is one, unless `search` is set; and otherwise that of the search. */
  async link(
    selection: Selection,
    sites: LocatedSites,
    {
      search = false,
      defaults,
      fold,
    }: { search?: boolean; fold?: Fold; defaults?: Pick<GraphOptions, "order" | "neighbors"> } = {},
  ): Promise<{ referenceSet: ReferenceSet; warnings: string[] }> {
    const { run, barriers, options, store } = this;
    const report = reporter(options, "neighbors");
    if (options.graph && !search) {
      const rows = callerRows(selection, sites);
      const { order, graph, warnings } = adoptGraph(options.graph, rows, selection.rowCount);
      warnings.push(...crossingWarnings(graph, sites.basins, { rows, lines: selection.lines }));
      return { referenceSet: new SightReferenceSet(barriers, sites, order, graph), warnings };
    }
    const {
      order: ordering = defaults?.order ?? "y",
      neighbors = defaults?.neighbors,
      reverse = false,
    } = options;
    const m = Math.min(neighborCount({ neighbors }, sites.rows.length), sites.rows.length);
    const orderOf = async (rows: Selection, placed: LocatedSites): Promise<Int32Array> => {
      const order = await orderSites(run, placed, ordering, rows);
      return reverse ? order.reverse() : order;
    };
    report(0);
    const referenceSet = await remember(
      fold ? undefined : store,
      ["referenceSet", sites, ordering, reverse, m],
      (8 * m + 80) * sites.rows.length,
      async () => {
        const shared =
          ordering === "maxmin"
            ? undefined
            : await fold?.knownGraph(m, async (rows, all, wide) => {
                const order = await orderOf(rows, all);
                return { order, m: wide, members: await firstOrderSets(run, barriers, all, order, wide) };
              });
        const order = shared?.order ?? (await orderOf(selection, sites));
        return SightReferenceSet.search(run, barriers, sites, { order, m, known: shared?.known, report });
      },
    );
    report(1);
    return { referenceSet, warnings: [] };
  }
}

export function callerRows(selection: Selection, sites: LocatedSites): Int32Array {
  return pickIntegers(selection.rows, sites.rows);
}

/**
 * A layout in the arena: a copy of the store's, or else a new one. The store keeps a copy once it has been asked
 * twice, since most graphs of a series with gaps never come again, and copying out is not free.
 */
export async function cachedLayout(
  run: Run,
  store: Store | undefined,
  key: unknown[],
  build: () => Promise<Layout>,
): Promise<Layout> {
  const known = store?.find<Layout>(["layout", ...key]);
  if (known) return copyLayout(known, (array) => run.share(array));
  const layout = await build();
  if (!store?.find(["asked", ...key])) {
    store?.keep(["asked", ...key], 0, () => true);
    return layout;
  }
  const bytes = layout.members.byteLength + layout.index.byteLength + layout.pairs.values.byteLength;
  store.keep(["layout", ...key], bytes, () => copyLayout(layout, (array) => array.slice() as typeof array));
  return layout;
}

export function referenceLayout(
  run: Run,
  store: Store | undefined,
  referenceSet: ReferenceSet,
): Promise<Layout> {
  return cachedLayout(run, store, [referenceSet], () => layoutOf(run, referenceSet));
}

/** The latent solver's work grows as the square of m. A field with no nugget screens well, so in maxmin order a few serve. */
const [SMALL_FIELD, SMALL_FIELD_SET_SIZE, FIELD_SET_SIZE] = [300, 20, 10];

/** For a likelihood that is not Gaussian, and this many distinct sites. */
export const familyGraphDefaults = (count: number): { order: "maxmin"; neighbors: number } => ({
  order: "maxmin",
  neighbors: count <= SMALL_FIELD ? SMALL_FIELD_SET_SIZE : FIELD_SET_SIZE,
});
