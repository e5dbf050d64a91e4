// Types for packages that ship none.
declare module "proj4js-definitions" {
  const definitions: [code: string, definition: string][];
  export default definitions;
}

declare module "world-atlas/*" {
  const topology: unknown;
  export default topology;
}

declare module "epsg-index/all.json" {
  const systems: Record<string, { wkt: string | null; proj4: string | null }>;
  export default systems;
}

declare module "sql.js/dist/sql-wasm-browser.js" {
  export { default } from "sql.js";
}
