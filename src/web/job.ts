// What the user has asked for, and the command that asks for the same.
import { shellLine } from "../io/write/shell.js";
import { mapInputPaths } from "../job/files.js";
import { entriesOfCommand, flagOf, type JobOptions, OPTIONS, valueOf } from "../job/options/table.js";
import { asTyped } from "../job/options/wording.js";

/** One file, or a shapefile followed by the files that go with it. The id tells the worker what it has read. */
export interface Upload {
  id: number;
  files: File[];
}

export interface Job {
  observations: Upload;
  /** The other files, to which the options refer by `pathOf`. */
  uploads: Upload[];
  options: JobOptions;
  /** Whether to add the built-in coast if the observations are at sea. */
  coastIfAtSea?: boolean;
}

let uploads = 0;
export const uploadOf = (...files: File[]): Upload => ({ id: ++uploads, files });
export const nameOf = ({ files }: Upload): string => files[0].name;

/** Uploads may share a name, so a job knows their files by paths of its own. */
export const pathsOf = ({ id, files }: Upload): string[] => files.map((_, i) => `upload-${id}-${i}`);
export const pathOf = (upload: Upload): string => pathsOf(upload)[0];

export const stemOf = (name: string): string => name.replace(/\.[^.]*$/, "");

/** Files chosen together, one upload to a layer: a .prj and its like go with their .shp. */
export function groupFiles(files: File[]): Upload[] {
  const ownerOf = (file: File): File | undefined =>
    /\.(prj|shx|dbf|cpg|sbn|sbx|qix|qmd|shp\.xml)$/i.test(file.name)
      ? files.find(
          ({ name }) => name.toLowerCase() === `${stemOf(file.name.toLowerCase().replace(/\.xml$/, ""))}.shp`,
        )
      : undefined;
  const mains = files.filter((file) => !ownerOf(file));
  return mains.map((main) => uploadOf(main, ...files.filter((file) => ownerOf(file) === main)));
}

/** The name of an output, after the observations' file. */
export const outputName = (job: Job, ending: string): string =>
  `${stemOf(nameOf(job.observations))}-${ending}`;

/** A name that cannot be taken for a flag, or for the built-in coast. */
const asPath = (name: string): string => (/^-|^land(:|$)/.test(name) ? `./${name}` : name);

/** A comma would split a column's name in two, and the column is found without it. */
const withoutCommas = (item: unknown): unknown =>
  typeof item === "string" ? item.replaceAll(",", " ") : item;

function wordsOf(flag: string, value: unknown): string[] {
  if (value === true) return [flag];
  const typed = asTyped(Array.isArray(value) ? value.map(withoutCommas) : value);
  return typed.startsWith("-") ? [`${flag}=${typed}`] : [flag, typed];
}

export function commandOf(job: Job): string {
  const names = new Map(job.uploads.map((upload) => [pathOf(upload), asPath(nameOf(upload))]));
  const hasFigureOptions = Object.keys(job.options).some((name) => OPTIONS[name].group === "Figures");
  const options: JobOptions = {
    ...mapInputPaths(job.options, (path) => names.get(path) ?? path),
    out: asPath(outputName(job, "map.csv")),
    report: asPath(outputName(job, "report.html")),
    figure: hasFigureOptions ? asPath(outputName(job, "figure.png")) : undefined,
  };
  const flags = entriesOfCommand("map").flatMap(([name, { kind }]) => {
    const value = valueOf(options, name);
    if (value === undefined) return [];
    return (kind.file ? [value].flat() : [value]).flatMap((one) => wordsOf(`--${flagOf(name)}`, one));
  });
  return shellLine(["bora-gp", "map", asPath(nameOf(job.observations)), ...flags]);
}
