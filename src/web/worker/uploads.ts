// The user's uploads, as the input files of a job.
import { InputError } from "../../errors.js";
import { checkLimit, LIMITS } from "../../io/limits.js";
import type { InputFiles } from "../../job/files.js";
import { pathsOf, type Upload } from "../job.js";

export function uploadedFiles(uploads: readonly Upload[]): InputFiles {
  const files = new Map(
    uploads.flatMap((upload) => pathsOf(upload).map((path, i) => [path, upload.files[i]] as const)),
  );
  return {
    async read(path) {
      const file = files.get(path);
      if (!file)
        throw new InputError(`The page cannot open ${path} by its name. Paste in the text of the file.`);
      checkLimit(file.name, file.size, LIMITS.fileBytes, "bytes");
      const buffer = await file.arrayBuffer().catch(() => {
        throw new InputError(
          `${file.name} could not be read. It may be a folder, or have changed: choose it again.`,
        );
      });
      return { name: file.name, bytes: new Uint8Array(buffer) };
    },
    layerPaths: (path) => uploads.map(pathsOf).find(([first]) => first === path) ?? [path],
    // A file that is chosen again is another upload, with another path.
    version: (path) => path,
  };
}
