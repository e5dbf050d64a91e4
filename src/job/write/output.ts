// The files that predictions are written to: one, or a GeoTIFF for each time.
import { InputError } from "../../errors.js";
import type { EncodeOptions } from "../../io/types.js";
import type { JobRun } from "../context.js";
import { extensionOf, type Write } from "../files.js";
import { openWriter, type PredictionWriter } from "./predictions.js";

/** map.tif becomes map-2020-08-15.tif. A label's colons, which Windows does not allow in a name, are left out. */
export function pathAtTime(path: string, label: string): string {
  if (path === "-") throw new InputError("Each time has a file of its own, so the output needs a name.");
  const ending = extensionOf(path);
  return `${path.slice(0, path.length - ending.length)}-${label.replaceAll(":", "")}${ending}`;
}

export function outputPaths(out: string | undefined, { format, times }: EncodeOptions): string[] {
  if (out === undefined) return [];
  const isSplit = format === "geotiff" && times && times.values.length > 1;
  return isSplit ? times.labels.map((label) => pathAtTime(out, label)) : [out];
}

/** Takes the batches of `predictAll`, which come a time at a time. */
export async function openOutput(
  create: (path: string) => Write,
  out: string | undefined,
  encoding: EncodeOptions,
  run: JobRun,
): Promise<PredictionWriter> {
  const paths = outputPaths(out, encoding);
  let writer = await openWriter(paths.length > 0 ? create(paths[0]) : undefined, encoding, run);
  if (paths.length < 2) return writer;
  let current = 0;
  return {
    async write(batch) {
      const { step = 0 } = batch;
      if (step !== current) {
        await writer.end();
        [current, writer] = [step, await openWriter(create(paths[step]), encoding, run)];
      }
      await writer.write(batch);
    },
    end: () => writer.end(),
  };
}
