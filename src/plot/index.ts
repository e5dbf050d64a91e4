// bora-gp/plot: maps, charts and the report, as text made from results. No DOM or network is needed.
export { plotChains, type ChainsPlotOptions } from "./charts/chains.js";
export { plotVariogram, type VariogramPlotOptions } from "./charts/variogram.js";
export { plotMap, type MapPlotOptions } from "./map/plot-map.js";
export { report, type ReportContents } from "./report/report.js";
