// CF's ragged arrays, in which the samples of all profiles or stations lie end to end along one dimension.
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { isVertical } from "./axes.js";
import { textOf, type Variable } from "./variable.js";

/** How the samples along one dimension belong to the instances (profiles, stations) along another. */
interface Link {
  samples: string;
  instances: string;
  /** The instance of each sample, or -1. */
  owners: Int32Array;
  /** For contiguous arrays: where each instance's samples start, and then where the last one's end. */
  starts?: number[];
}

function linkOf(variable: Variable, variables: Variable[], name: string): Link[] {
  const [samples, instances] = ["sample_dimension", "instance_dimension"].map((key) => textOf(variable, key));
  const sizeOf = (dimension: string): number | undefined =>
    variables.find((one) => one.dimensions[0] === dimension)?.shape[0];
  const size = sizeOf(samples || instances);
  if (variable.shape.length !== 1 || size === undefined) return [];
  checkLimit(name, Math.max(size, variable.shape[0]), LIMITS.rows, "samples");
  const values = variable.read([0], variable.shape);
  if (!samples) {
    const owners = Int32Array.from(values, (index) => (index >= 0 && index < size ? index : -1));
    return [{ samples: variable.dimensions[0], instances, owners }];
  }
  // A count that is a fill value stands for none.
  const starts = [0];
  values.forEach((count, i) => starts.push(starts[i] + (count > 0 ? count : 0)));
  if (starts[values.length] > size) {
    throw new InputError(
      `In ${name}, the counts in ${variable.name} add up to more than the size of ${samples}.`,
    );
  }
  const owners = new Int32Array(size).fill(-1);
  for (let i = 0; i < values.length; i++) owners.fill(i, starts[i], starts[i + 1]);
  return [{ samples, instances: variable.dimensions[0], owners, starts }];
}

/** The variable along another dimension, at each position of which it has the value at `sources`, or none. */
function gathered(variable: Variable, dimension: string, sources: Int32Array): Variable {
  return {
    ...{ ...variable, dimensions: [dimension], shape: [sources.length] },
    read([start], [count]) {
      const values = variable.read([0], variable.shape);
      return Float64Array.from(sources.subarray(start, start + count), (source) => values[source] ?? NaN);
    },
  };
}

export interface Flattened {
  variables: Variable[];
  /** The dimension that everything now lies along. */
  samples: string;
  /** The profile or station of each sample. */
  owners: Int32Array;
  /** The variables that were given once for each instance. */
  repeated: string[];
}

/** Repeats what is known of each profile or station for each of its samples. Undefined if no array is ragged. */
export function flattenRagged(variables: Variable[], name: string): Flattened | undefined {
  const linking = variables.filter(
    (one) => textOf(one, "sample_dimension") || textOf(one, "instance_dimension"),
  );
  const links = linking.flatMap((one) => linkOf(one, variables, name));
  const finest = links.filter(({ samples }) => !links.some(({ instances }) => instances === samples));
  const hasDepths = ({ samples }: Link): boolean =>
    variables.some((one) => one.dimensions[0] === samples && isVertical(one));
  const main = finest.find(hasDepths) ?? finest[0];
  if (!main) return undefined;

  const sources = new Map([[main.instances, main.owners]]);
  // Profiles may in turn belong to stations.
  for (const { instances, owners } of links.filter(({ samples }) => samples === main.instances)) {
    sources.set(
      instances,
      main.owners.map((owner) => owners[owner] ?? -1),
    );
  }
  const repeated = variables.filter((one) => sources.has(one.dimensions.join())).map((one) => one.name);
  // The World Ocean Database gives each variable a dimension of its own, from which some casts are absent.
  for (const { samples, instances, starts } of finest) {
    const mainStarts = main.starts;
    if (samples === main.samples || instances !== main.instances || !starts || !mainStarts) continue;
    const sourceOf = (owner: number, sample: number): number => {
      const source = starts[owner] + sample - mainStarts[owner];
      return source < starts[owner + 1] ? source : -1;
    };
    sources.set(samples, main.owners.map(sourceOf));
  }
  const flat = variables
    .filter((one) => !linking.includes(one))
    .map((one) => {
      const from = sources.get(one.dimensions.join());
      return from ? gathered(one, main.samples, from) : one;
    });
  return { variables: flat, samples: main.samples, owners: main.owners, repeated };
}
