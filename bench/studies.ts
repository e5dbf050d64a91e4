// The reference data sets, with the paper's settings for each.
import type { FitOptions } from "bora-gp";
import { dataCsv, dataJson } from "../test/support/data.js";

export interface Planar {
  x: number[];
  y: number[];
  value: number[];
}

const planar = (columns: Record<string, number[]>, value: string): Planar => ({
  x: columns.x,
  y: columns.y,
  value: columns[value],
});

export const LEVITUS = process.env.BORA_GP_LEVITUS ?? "/usr/share/ferret-vis/data/levitus_climatology.cdf";

export const PRIORS = {
  arctic: { sigma2: [2, 0.792], tau2: [2, 0.181], phi: [0.001, 0.004] },
  novaya: { sigma2: [2, 1.269], tau2: [2, 0.01], phi: [0.002489, 0.007466] },
  horseshoe: { sigma2: [2, 6], tau2: [2, 0.01], phi: [1.23, 3.69] },
  faults: { sigma2: [2, 1], tau2: [2, 0.1], phi: [2.24, 6.71] },
} as const;

export const SETTINGS = {
  arctic: { nu: 1, neighbors: 15, order: "product", reverse: true, priors: PRIORS.arctic },
  novaya: { nu: 1, neighbors: 15, order: "x", priors: PRIORS.novaya },
  horseshoe: { nu: 1, neighbors: 15, order: "x", priors: PRIORS.horseshoe },
  faults: { nu: 1.5, neighbors: 15, order: "y", priors: PRIORS.faults, model: "latent" },
} satisfies Record<string, FitOptions>;

/** The mean and standard deviation by which the paper standardises Arctic salinity. */
export const SALINITY = [31.556622, 5.369397];

export function arctic(): { data: Planar; gaps: Omit<Planar, "value">; barriers: FitOptions["barriers"] } {
  const data = planar(dataCsv("arctic/observations.csv"), "sss");
  const { x, y } = dataCsv("arctic/gaps.csv");
  const value = data.value.map((sss) => (sss - SALINITY[0]) / SALINITY[1]);
  return { data: { ...data, value }, gaps: { x, y }, barriers: dataJson("arctic/land.geojson") };
}

export function novaya(): {
  data: Planar;
  band: number[];
  splits: number[][];
  barriers: FitOptions["barriers"];
} {
  const columns = dataCsv("novaya/observations.csv");
  return {
    data: planar(columns, "z"),
    band: columns.band,
    splits: dataJson("novaya/splits.json"),
    barriers: dataJson("novaya/land.geojson"),
  };
}

/** The rows that are not in `train`. */
export function heldOut(count: number, train: number[]): number[] {
  const used = new Set(train);
  return Array.from({ length: count }, (_, row) => row).filter((row) => !used.has(row));
}
