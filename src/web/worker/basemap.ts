// What the page can draw of a job before it is fitted: the frame, the barriers, the sites and the times.
import { axesOf } from "../../io/grid/grid.js";
import { hasBarriers } from "../../job/figures/checks.js";
import { distanceUnitIn } from "../../job/figures/subject.js";
import { defaultExtent } from "../../job/read/grids.js";
import type { Sites } from "../../model/types.js";
import { fillToShore, layOut, type Layout } from "../../plot/field/layout.js";
import { type Outline, projectOutline, readOutline } from "../../plot/frame/outline.js";
import { chooseProjection, sitesAt, union } from "../../plot/frame/projection.js";
import { observedLayouts, timelineOf } from "../../plot/time/frames.js";
import { type Inputs, shownAt } from "./inputs.js";
import type { Basemap, MapFrame } from "./protocol.js";

export async function basemapOf(inputs: Inputs, warnings: string[]): Promise<Basemap> {
  const { job, study, targetSet, targets } = inputs;
  const { table, observations, setting, fitOptions } = study;
  const timeAxis = setting.time;
  const projection = await shownAt("columns", () => chooseProjection([targets, observations]));
  const { lasting, datedAt } = await shownAt("barriers", () =>
    readOutline(projection, fitOptions, timeAxis?.kind),
  );
  const filled = (sites: Sites, outline: Outline): Layout => {
    const layout = layOut(projection, sites);
    fillToShore(layout, outline, []);
    return layout;
  };
  const timeline = timeAxis && timelineOf(timeAxis, { targets, observations }, Infinity);
  const observed = observedLayouts(projection, observations, timeline?.frames ?? []);
  const frames = timeline?.frames.map((frame, i): MapFrame => {
    const dated = datedAt(frame.time);
    return {
      ...frame,
      dated: projectOutline(projection, dated),
      targetLayout: filled(sitesAt(targets, frame.targets), { ...lasting, dated }),
      observedLayout: observed[i],
    };
  });

  const [targetLayout, layout] = [filled(targets, lasting), layOut(projection, observations)];
  const [x, y, value] = [...axesOf(observations), observations.value].map((column) =>
    Float64Array.from(column, (cell) => cell ?? NaN),
  );
  const extent = defaultExtent(setting);
  return {
    projection,
    box: job.options.extent ? targetLayout.box : union([targetLayout.box, layout.box]),
    outline: projectOutline(projection, lasting),
    hasBarriers: hasBarriers(fitOptions),
    observations: { layout, x, y, value },
    targets: targetLayout,
    frames,
    valueName: setting.valueName ?? "value",
    valueUnit: setting.unit,
    distanceUnit: await distanceUnitIn(setting, table),
    isGrid: "grid" in targetSet,
    defaultExtent: extent && [extent.west, extent.south, extent.east, extent.north],
    options: job.options,
    warnings,
  };
}
