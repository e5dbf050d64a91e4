// The maps of a space-time model, one time after another. All times share the view and the colours.
import { fillToShore, layOut } from "../field/layout.js";
import { sitesAt } from "../frame/projection.js";
import type { MapLayer } from "../map/draw.js";
import type { PanelName } from "../map/options.js";
import { mappedTargets, type MappedResults, type ResultMaps } from "../map/result-maps.js";
import { sceneAt, type Scene } from "../map/scene.js";
import { observedLayouts, rowsOf, timelineOf, type Frame, type Timeline } from "./frames.js";

export interface FrameMaps extends Frame {
  scene: Scene;
  /** One for each panel that was asked for; undefined where the results do not have what it shows. */
  layers: (MapLayer | undefined)[];
}

/** Undefined for a model without time. */
export function timelineIn(
  results: MappedResults,
  panels: readonly PanelName[],
  most: number,
): Timeline | undefined {
  const { model, observations } = results;
  const axis = model.settings.time;
  return (
    axis &&
    timelineOf(
      { ...axis, column: results.timeName },
      { targets: mappedTargets(results, panels), observations },
      most,
    )
  );
}

/** Each frame's maps are made when it is reached, so that few are in memory at once. */
export function* frameMaps(
  maps: ResultMaps,
  frames: readonly Frame[],
  panels: readonly PanelName[],
): Generator<FrameMaps> {
  const { targets, observations, predictions } = maps.results;
  const { projection } = maps.scene.view;
  const wholeLayers = panels.map((panel) => maps.layer(panel));
  const allObserved = observations && observedLayouts(projection, observations, frames);
  for (const [at, frame] of frames.entries()) {
    const scene = sceneAt(maps.scene, frame.time);
    const observed = allObserved?.[at];
    const targetLayout = targets && layOut(projection, sitesAt(targets, frame.targets));
    const means = frame.targets.map((row) => predictions?.mean[row]);
    if (targetLayout) fillToShore(targetLayout, scene.outline, means);
    const layers = wholeLayers.map((whole, i) => {
      const [layout, rows] =
        panels[i] === "observed" ? [observed, frame.observations] : [targetLayout, frame.targets];
      if (!whole || !layout) return undefined;
      return {
        ...whole,
        layout,
        values: rowsOf(whole.values, rows),
        hatching: whole.hatching && rowsOf(whole.hatching, rows),
        stations: whole.stations && observed?.points,
      };
    });
    yield { ...frame, scene, layers };
  }
}
