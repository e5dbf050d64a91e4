// The options that say what blocks, and how neighbours are chosen.
import { ORDERINGS } from "../../graph/order.js";
import * as kinds from "./kinds.js";
import { FIT_COMMANDS, FIT_FUNCTIONS, type OptionTable, PROCESS_FUNCTIONS } from "./spec.js";

const functions = [...FIT_FUNCTIONS, ...PROCESS_FUNCTIONS] as const;
const BARRIERS = { functions, commands: [...FIT_COMMANDS, "neighbors"], group: "Barriers" } as const;
const GRAPH = { ...BARRIERS, group: "Graph" } as const;

export const GRAPH_OPTIONS = {
  barriers: {
    ...BARRIERS,
    kind: kinds.shapeFiles,
    help: "a GIS file of polygons and lines that block; or the built-in coast, as land (1:50m) or land:10m; repeatable",
    field: { label: "Barriers", id: "barriers" },
  },
  domain: {
    ...BARRIERS,
    kind: kinds.shapeFile,
    help: "the region outside which everything blocks",
    field: { label: "domain, in the menu beside a barrier file", id: "barriers" },
  },
  onBarrier: {
    ...BARRIERS,
    kind: kinds.choice(["snap", "drop", "error"]),
    help: "what to do with observations inside a barrier (default: snap if near the shore, and otherwise error)",
    field: {
      label: "Observations inside a barrier",
      unset: "Snap if near the shore",
      choices: { snap: "Snap all to the shore", drop: "Drop them", error: "Stop with an error" },
      wide: true,
    },
  },
  neighbors: {
    ...GRAPH,
    kind: kinds.shownAs("M", kinds.whole(1)),
    help: "the size of a neighbour set (default: from 10 to 30, by the method, the likelihood and the number of sites)",
    field: { label: "Neighbours", unset: "auto" },
    impliesPaper: true,
  },
  order: {
    ...GRAPH,
    kind: kinds.choice(ORDERINGS),
    help: "the order of the sites (default: y; maxmin with a likelihood that is not Gaussian)",
    field: { label: "Order" },
    impliesPaper: true,
  },
  reverse: { ...GRAPH, kind: kinds.toggle, help: "reverse that order", impliesPaper: true },
  graph: {
    ...GRAPH,
    commands: ["map", "fit"],
    kind: kinds.file,
    help: "use these neighbour sets, in the form that `neighbors` prints",
    impliesPaper: true,
  },
  cache: { functions, kind: kinds.anything },
} satisfies OptionTable;
