// The files that the page offers for download.
import type { PredictionRows } from "../../io/index.js";
import type { JobRun } from "../../job/context.js";
import { checkFigureOptions, figureOf } from "../../job/figures/figure.js";
import { reportOf, withChecks } from "../../job/figures/report.js";
import type { Subject } from "../../job/figures/subject.js";
import type { Write } from "../../job/files.js";
import type { JobOptions } from "../../job/options/table.js";
import type { TargetSet } from "../../job/read/targets.js";
import { openOutput } from "../../job/write/output.js";
import { encodeOptions } from "../../job/write/predictions.js";
import { type Job, outputName, stemOf } from "../job.js";
import type { Product } from "./protocol.js";

const FILES: Record<Product, [ending: string, type: string]> = {
  csv: ["map.csv", "text/csv"],
  geojson: ["map.geojson", "application/geo+json"],
  geotiff: ["map.tif", "image/tiff"],
  netcdf: ["map.nc", "application/x-netcdf"],
  svg: ["figure.svg", "image/svg+xml"],
  report: ["report.html", "text/html"],
  model: ["fit.model", "application/octet-stream"],
};

export interface Results {
  job: Job;
  subject: Subject;
  targetSet: TargetSet;
  batches: PredictionRows[];
  warnings: string[];
}

async function writeProduct(
  product: Product,
  results: Results,
  run: JobRun,
  create: (name: string) => Write,
): Promise<void> {
  const { job, subject, targetSet, batches, warnings } = results;
  const options: JobOptions = { ...job.options, figure: outputName(job, FILES.svg[0]) };
  const name = outputName(job, FILES[product][0]);
  const write: Write = (content) => create(name)(content);
  if (product === "model") return write(subject.model.save());
  if (product === "report")
    return write(await reportOf(await withChecks(subject, options, run), options, run, warnings));
  if (product === "svg") {
    checkFigureOptions(options, true);
    return write(await figureOf(subject, options, run));
  }
  const writer = await openOutput(
    create,
    name,
    encodeOptions(product, subject.setting, targetSet, options),
    run,
  );
  for (const batch of batches) await writer.write(batch);
  await writer.end();
}

/** Several files, as a GeoTIFF for each time makes, come in one zip archive. */
export async function makeProduct(product: Product, results: Results, run: JobRun): Promise<File> {
  const [ending, type] = FILES[product];
  const pieces = new Map<string, BlobPart[]>();
  await writeProduct(product, results, run, (name) => {
    const own: BlobPart[] = [];
    pieces.set(name, own);
    return async (piece) => void own.push(piece as BlobPart);
  });
  const files = Array.from(pieces, ([name, parts]) => new File(parts, name, { type }));
  if (files.length === 1) return files[0];
  const { zipSync } = await import("fflate");
  const entries: Record<string, Uint8Array> = {};
  for (const file of files) entries[file.name] = new Uint8Array(await file.arrayBuffer());
  const name = `${stemOf(outputName(results.job, ending))}.zip`;
  return new File([zipSync(entries, { level: 0 }) as BlobPart], name, { type: "application/zip" });
}
