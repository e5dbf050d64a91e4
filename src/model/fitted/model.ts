// The fitted model that callers hold.
import type { ReferenceSet } from "../../graph/reference-set.js";
import { LATENT_NUGGET } from "../../likelihood/posterior.js";
import { Run } from "../../kernels/run.js";
import { CorrelationTable } from "../../covariance/table.js";
import type { Store } from "../cache.js";
import { drawPosterior } from "./draws.js";
import { decode, encode } from "./file.js";
import { describe } from "../blocks/neighbors.js";
import { checkOptions, type Caller } from "../options/index.js";
import { predict, type HeldOutOptions, type HeldOutPredictions } from "./predict.js";
import { correlate } from "../blocks/process.js";
import { restoreReference } from "./reference.js";
import type { ModelState } from "./state.js";
import { TargetSet, type IndexedReference } from "./targets.js";
import { total } from "./total.js";
import type {
  Chains,
  Choice,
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
  Total,
  TotalOptions,
} from "../types.js";

/** What a fit knows, and a loaded model does not. */
interface FitByproducts {
  seconds: Record<string, number>;
  referenceSet: ReferenceSet;
  store: Store | undefined;
  inferenceWarnings: string[];
}

export class FittedModel implements Model {
  readonly parameters: ModelParameters;
  readonly settings: Settings;
  readonly warnings: readonly string[];
  readonly seconds: Readonly<Record<string, number>>;
  readonly chains: Chains | undefined;
  readonly choice: Choice | undefined;
  readonly logLikelihood: number | undefined;
  readonly metadata: unknown;
  readonly #inferenceWarnings: string[];
  readonly #state: ModelState;
  readonly #store: Store | undefined;
  #referenceSet: ReferenceSet | undefined;

  /** The public fields are copies, so that nothing done to them changes a prediction or a saved file. */
  constructor(state: ModelState, byproducts?: FitByproducts) {
    this.parameters = structuredClone(state.parameters);
    this.settings = structuredClone(state.settings);
    this.warnings = [...state.warnings];
    this.seconds = byproducts?.seconds ?? {};
    this.chains = structuredClone(state.chains);
    this.choice = structuredClone(state.choice);
    this.logLikelihood = state.logLikelihood;
    this.metadata = state.metadata === undefined ? undefined : JSON.parse(state.metadata);
    this.#inferenceWarnings = byproducts?.inferenceWarnings ?? [];
    this.#state = state;
    this.#store = byproducts?.store;
    this.#referenceSet = byproducts?.referenceSet;
  }

  predict(targets: Targets, options: PredictOptions = {}): Promise<Predictions> {
    return this.#with("model.predict", options, (run, reference) =>
      predict(run, this.#state, reference, targets, options),
    );
  }

  /**
   * For cross-validation. A held-out observation in a barrier looks out from the shore, as it would in a fit.
   * The warnings are those about the posterior.
   */
  static async predictHeldOut(
    model: FittedModel,
    targets: Targets,
    options: PredictOptions,
    heldOut: Omit<HeldOutOptions, "snap"> = {},
  ): Promise<HeldOutPredictions> {
    const predictions = await model.#with("model.predict", options, (run, reference) =>
      predict(run, model.#state, reference, targets, { ...options, ...heldOut, snap: true }),
    );
    return { ...predictions, warnings: model.#inferenceWarnings };
  }

  simulate(targets: Targets, options: DrawOptions = {}): Promise<Float64Array[]> {
    return this.#with("model.simulate", options, (run, reference) =>
      drawPosterior(run, this.#state, reference, targets, options),
    );
  }

  total(targets: Targets, options: TotalOptions = {}): Promise<Total> {
    return this.#with("model.total", options, (run, reference) =>
      total(run, this.#state, reference, targets, options),
    );
  }

  neighbors(targets?: Sites, options: RunOptions = {}): Promise<Neighbors> {
    return this.#with("model.neighbors", options, (run, reference) =>
      describe(run, reference, targets, this.#state.parameters.barrierStrength?.lower === 0),
    );
  }

  correlation(from: Sites, to: Sites, options: RunOptions = {}): Promise<Float64Array> {
    const { parameters, settings, posterior } = this.#state;
    return this.#with("model.correlation", options, async (run, reference) => {
      const typical =
        settings.method === "auto"
          ? {
              ...(posterior.kind === "latent" ? posterior.draws[0] : posterior.nodes[0]),
              barrierStrength: parameters.barrierStrength?.mean,
            }
          : { nu: parameters.nu?.mean ?? 0.5, phi: parameters.phi.mean };
      const covariance = new CorrelationTable(run, settings.covariance).bind({
        ...typical,
        alpha: LATENT_NUGGET,
      });
      const ends = [await TargetSet.at(run, reference, from), await TargetSet.at(run, reference, to)];
      const { values, variance } = await correlate(run, reference, covariance, ends);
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
    work: (run: Run, reference: IndexedReference) => Promise<T>,
  ): Promise<T> {
    checkOptions(caller, options);
    const { settings, reference } = this.#state;
    const { rows, rowCount } = reference;
    return Run.of(options, async (run) => {
      this.#referenceSet ??= await restoreReference(run, this.#state);
      return work(run, {
        surface: settings.surface,
        timeKind: settings.time?.kind,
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
  return new FittedModel(decode(ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes), name));
}
