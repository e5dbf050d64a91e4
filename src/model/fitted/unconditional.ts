// Unconditional draws of the field, at the reference sites and the targets together.
import type { CovarianceParameters } from "../../covariance/parameters.js";
import { CorrelationTable } from "../../covariance/table.js";
import { BLOCKED } from "../../geometry/locate.js";
import { joinPoints } from "../../geometry/surface.js";
import { subset, type LocatedSites } from "../../graph/placement.js";
import type { ReferenceSet } from "../../graph/reference-set.js";
import { placesOf } from "../../graph/time/places.js";
import type { Run } from "../../kernels/run.js";
import type { Random } from "../../numerics/random.js";
import type { Conditionals } from "../../process/conditionals.js";
import { conditionalsOf } from "../../process/implied.js";
import { requireRoom } from "../../process/layout.js";
import { MAX_STABLE_NU, stabilize } from "../../process/stability.js";
import type { Settings } from "../types.js";

/** With few neighbours a field of Gaussian covariance is drawn too rough, which inflates the variance near observations. */
const MIN_NEIGHBORS = { usual: 15, gaussian: 45 };

/** The part of the field that lasts has a graph of its own. One graph for both parts loses a tenth of the variance. */
interface Part {
  isLasting: boolean;
  conditionals: Conditionals;
  order: Int32Array;
  /** The part's site for each of `UnconditionalField.rows`, unless that is the same. */
  siteOf?: Int32Array;
  values: Float64Array;
  share: number;
  stableNuggets: Map<string, number>;
}

export class UnconditionalField {
  private readonly table: CorrelationTable;

  /** `rows` count the reference sites first, and then the targets. Those in a barrier are left out. */
  private constructor(
    private readonly run: Run,
    private readonly settings: Settings,
    readonly rows: Int32Array,
    private readonly parts: Part[],
  ) {
    this.table = new CorrelationTable(run, settings.covariance);
  }

  static async of(
    run: Run,
    settings: Settings,
    referenceSet: ReferenceSet,
    targets: LocatedSites,
    hasLasting: boolean,
  ): Promise<UnconditionalField> {
    const open = await openSites(run, referenceSet.sites, targets);
    const least = MIN_NEIGHBORS[settings.covariance === "gaussian" ? "gaussian" : "usual"];
    const partOn = async (sites: LocatedSites, isLasting: boolean): Promise<Part> => {
      const m = Math.min(sites.rows.length, Math.max(least, referenceSet.setSize));
      requireRoom(run, sites.rows.length, m, m);
      const joint = await referenceSet.forSimulation(run, sites, m, isLasting);
      const [conditionals, order] = [await conditionalsOf(run, joint), run.share(joint.order)];
      return {
        isLasting,
        conditionals,
        order,
        values: run.zeros(joint.size),
        share: 1,
        stableNuggets: new Map(),
      };
    };
    const parts = [await partOn(open, false)];
    if (hasLasting) {
      const { firstSites, placeOf } = placesOf(open.points);
      const places = await subset(run, { ...open, rows: placeOf }, firstSites);
      const siteOfPlace = new Int32Array(firstSites.length);
      places.rows.forEach((place, site) => (siteOfPlace[place] = site));
      parts.push({ ...(await partOn(places, true)), siteOf: placeOf.map((place) => siteOfPlace[place]) });
    }
    return new UnconditionalField(run, settings, open.rows, parts);
  }

  /** `alpha` is the field's own nugget, and `key` names the parameters. */
  async update(parameters: CovarianceParameters, key: string): Promise<void> {
    const { run, table, settings } = this;
    const { lastingShare = 0, lastingPhi: phi = 0, alpha, nu } = parameters;
    const isRough = settings.time && nu <= MAX_STABLE_NU && settings.covariance !== "gaussian";
    for (const part of this.parts) {
      const { isLasting, conditionals, order, stableNuggets } = part;
      const own = table.bind({
        ...parameters,
        ...(isLasting && { phi, speed: 0, longShare: 0 }),
        lastingShare: 0,
        alpha: stableNuggets.get(key) ?? alpha,
      });
      if (isRough || stableNuggets.has(key)) await conditionals.update(own);
      else stableNuggets.set(key, await stabilize(run, conditionals, order, own));
      part.share = isLasting ? lastingShare : 1 - lastingShare;
    }
  }

  /** A value for each of `rows`, at a sill of 1. The next draw overwrites them. */
  draw(random: Random): Float64Array {
    for (const { conditionals, order, values } of this.parts) conditionals.draw(order, random, values);
    const [{ values, share }, lasting] = this.parts;
    if (!lasting?.siteOf) return values;
    const [own, other] = [Math.sqrt(share), Math.sqrt(lasting.share)];
    for (let site = 0; site < values.length; site++)
      values[site] = own * values[site] + other * lasting.values[lasting.siteOf[site]];
    return values;
  }
}

function openSites(run: Run, sites: LocatedSites, targets: LocatedSites): Promise<LocatedSites> {
  const basins = Int32Array.from([...sites.basins, ...targets.basins]);
  const rows = basins.map((_, i) => i);
  const all = {
    rows,
    basins,
    points: joinPoints(sites.points, targets.points),
    viewpoints: joinPoints(sites.viewpoints, targets.viewpoints),
    times: sites.times && targets.times && joinPoints(sites.times, targets.times),
  };
  return subset(
    run,
    all,
    rows.filter((i) => basins[i] !== BLOCKED),
  );
}
