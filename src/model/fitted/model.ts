// The fitted model that callers hold.
import { prepareBarriers } from "../../geometry/barriers.js";
import { locate } from "../../geometry/locate.js";
import { ReferenceSet } from "../../graph/reference-set.js";
import { LATENT_NUGGET } from "../../likelihood/posterior.js";
import { Run } from "../../kernels/run.js";
import { Table } from "../../covariance/table.js";
import type { Store } from "../cache.js";
import { drawPosterior } from "./draws.js";
import { decode, encode } from "./file.js";
import { describe } from "../blocks/neighbors.js";
import { checkOptions, type Caller } from "../options/index.js";
import { predict } from "./predict.js";
import { correlate } from "../blocks/process.js";
import type { State } from "./state.js";
import { TargetSet, type Known } from "./targets.js";
import type {
  Chains,
  DrawOptions,
  Model,
  Neighbors,
  ModelParameters,
  PredictOptions,
  Predictions,
  RunOptions,
  Settings,
  Sites,
  Targets,
} from "../types.js";

/** What a fit knows, and a loaded model does not. */
interface Fresh {
  seconds: Record<string, number>;
  referenceSet: ReferenceSet;
  store: Store | undefined;
  inferenceWarnings: string[];
}

export class Fitted implements Model {
  readonly parameters: ModelParameters;
  readonly settings: Settings;
  readonly warnings: readonly string[];
  readonly seconds: Readonly<Record<string, number>>;
  readonly chains: Chains | undefined;
  readonly metadata: unknown;
  readonly #inferenceWarnings: string[];
  readonly #state: State;
  readonly #store: Store | undefined;
  #referenceSet: ReferenceSet | undefined;

  /** The public fields are copies, so that nothing done to them changes a prediction or a saved file. */
  constructor(state: State, fresh?: Fresh) {
    this.parameters = structuredClone(state.parameters);
    this.settings = structuredClone(state.settings);
    this.warnings = [...state.warnings];
    this.seconds = fresh?.seconds ?? {};
    this.chains = structuredClone(state.chains);
    this.metadata = state.metadata === undefined ? undefined : JSON.parse(state.metadata);
    this.#inferenceWarnings = fresh?.inferenceWarnings ?? [];
    this.#state = state;
    this.#store = fresh?.store;
    this.#referenceSet = fresh?.referenceSet;
  }

  predict(targets: Targets, options: PredictOptions = {}): Promise<Predictions> {
    return this.#with("model.predict", options, (run, known) =>
      predict(run, this.#state, known, targets, options),
    );
  }

  /**
   * For cross-validation. A held-out observation in a barrier looks out from the shore, as it would in a fit.
   * The warnings are those about the posterior.
   */
  static async predictHeldOut(
    model: Fitted,
    targets: Targets,
    options: PredictOptions,
  ): Promise<Predictions> {
    const predictions = await model.#with("model.predict", options, (run, known) =>
      predict(run, model.#state, known, targets, { ...options, snap: true }),
    );
    return { ...predictions, warnings: model.#inferenceWarnings };
  }

  simulate(targets: Targets, options: DrawOptions = {}): Promise<Float64Array[]> {
    return this.#with("model.simulate", options, (run, known) =>
      drawPosterior(run, this.#state, known, targets, options),
    );
  }

  neighbors(targets?: Sites, options: RunOptions = {}): Promise<Neighbors> {
    return this.#with("model.neighbors", options, (run, known) => describe(run, known, targets));
  }

  correlation(from: Sites, to: Sites, options: RunOptions = {}): Promise<Float64Array> {
    const { parameters, settings } = this.#state;
    return this.#with("model.correlation", options, async (run, known) => {
      const table = new Table(run, settings.covariance).at(parameters.nu?.mean ?? 0.5);
      const ends = [await TargetSet.at(run, known, from), await TargetSet.at(run, known, to)];
      const { values, variance } = await correlate(
        run,
        known,
        { table, phi: parameters.phi.mean, alpha: LATENT_NUGGET },
        ends,
      );
      // The variance that a graph implies is the sill only roughly. That at `from` stands for that at each of `to`.
      return values.map((value) => Math.max(-1, Math.min(1, value / variance)));
    });
  }

  save(): Uint8Array {
    return encode(this.#state);
  }

  /** A loaded model rebuilds its indexes at first use. */
  async #with<T>(
    caller: Caller,
    options: RunOptions,
    work: (run: Run, known: Known) => Promise<T>,
  ): Promise<T> {
    checkOptions(caller, options);
    const { settings, outline, reference } = this.#state;
    const { rows, rowCount, points, viewpoints = points, order, graph } = reference;
    return Run.of(options, async (run) => {
      if (!this.#referenceSet) {
        const barriers = await prepareBarriers(run, settings.surface, outline);
        this.#referenceSet = new ReferenceSet(
          barriers,
          { rows, points, viewpoints, basins: await locate(run, barriers, viewpoints) },
          order,
          graph,
        );
      }
      return work(run, {
        surface: settings.surface,
        referenceSet: this.#referenceSet,
        rows,
        rowCount,
        store: this.#store,
      });
    });
  }
}

/** Opens what `model.save()` wrote. `name` is what an error calls the file. */
export function load(bytes: Uint8Array | ArrayBuffer, name?: string): Model {
  return new Fitted(decode(ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes), name));
}
