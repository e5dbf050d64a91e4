// What the library's functions use of the option table.
export { checkOptions } from "./check.js";
export { checkColumnLengths, columnsAt } from "./columns.js";
export { MCMC } from "./inference.js";
export { processOf } from "./process.js";
export type { LibraryFunction as Caller } from "./spec.js";
export { methodOf, optionsFor } from "./table.js";
