// bora-gp/plot: maps, charts and the report, as text made from results. No DOM or network is needed.
export {
  plotChains,
  plotVariogram,
  type ChainsPlotOptions,
  type VariogramPlotOptions,
} from "./charts/chart.js";
export { plotMap, type MapPlotOptions } from "./map/plot-map.js";
export { report, type ReportContents } from "./report/report.js";
