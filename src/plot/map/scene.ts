// The frame, the axes and the barriers that several maps of one region share.
import { InputError } from "../../errors.js";
import type { TimeKind } from "../../geometry/dates.js";
import type { Sites } from "../../model/types.js";
import { layOut, type Layout } from "../field/layout.js";
import { axesOf, CHARACTER_WIDTH, type Axes } from "../frame/axes.js";
import {
  projectOutline,
  readOutline,
  type Obstacles,
  type Outline,
  type OutlineInTime,
} from "../frame/outline.js";
import { chooseProjection, union } from "../frame/projection.js";
import { sizeOf, viewOf, windowOf, type View } from "../frame/view.js";

export interface SceneOptions extends Obstacles {
  /** In pixels. Default: 640. The height follows from the sites. */
  width?: number;
  /** The unit of planar coordinates, for the axes and the scale bar. */
  distanceUnit?: string;
}

export interface Scene {
  view: View;
  axes: Axes;
  /** One for each set of sites. */
  layouts: Layout[];
  /** The barriers in the sites' coordinates, and those in view in map units. */
  outline: Outline;
  projectedOutline: Outline;
  datedAt: OutlineInTime["datedAt"];
  distanceUnit?: string;
  /** The room for labels left of the frame, in pixels. */
  leftMargin: number;
}

export const RIGHT_MARGIN = 20;
/** Of the height of a frame over the width that it has room for. */
const ASPECT_LIMITS = { min: 0.25, max: 1.6 };
const WIDTH_LIMITS = { min: 240, max: 4000 };
/** In pixels. Barriers are cut this far outside the frame, where the cut does not show. */
const OUTLINE_MARGIN = 16;

/** A scene whose frame holds all the sets of sites. Given a kind of time, it has only the barriers that last. */
export function composeScene(siteSets: Sites[], options: SceneOptions, timeKind?: TimeKind): Scene {
  const { width = 640, distanceUnit } = options;
  if (!(width >= WIDTH_LIMITS.min && width <= WIDTH_LIMITS.max)) {
    throw new InputError(
      `The width is ${width}. Give from ${WIDTH_LIMITS.min} to ${WIDTH_LIMITS.max} pixels.`,
    );
  }
  const projection = chooseProjection(siteSets);
  const layouts = siteSets.map((sites) => layOut(projection, sites));
  const box = union(layouts.map((layout) => layout.box));
  if (!(box[0] <= box[2])) throw new InputError("There is nothing to map: no site has both its coordinates.");

  const [boxWidth, boxHeight] = sizeOf(box);
  const padding = layouts.every(({ kind }) => kind === "dots") ? 10 : 0;
  const viewBeside = (leftMargin: number): View => {
    const room = Math.round(width - leftMargin - RIGHT_MARGIN);
    const height = Math.round(
      room * Math.max(ASPECT_LIMITS.min, Math.min(ASPECT_LIMITS.max, boxHeight / boxWidth)),
    );
    const narrowed = Math.round(Math.max(0.6 * room, Math.min(room, (height * boxWidth) / boxHeight)));
    return viewOf(projection, box, [narrowed, height], padding);
  };
  // The margin depends on the labels, so they are first found for a trial margin.
  const leftLabels = axesOf(viewBeside(48)).labels.filter(({ side }) => side === "left");
  const leftMargin = Math.ceil(
    12 + CHARACTER_WIDTH * Math.max(3, ...leftLabels.map(({ text }) => text.length)),
  );
  const view = viewBeside(leftMargin);
  const { lasting: outline, datedAt } = readOutline(projection, options, timeKind);
  const projectedOutline = projectOutline(projection, outline, windowOf(view, OUTLINE_MARGIN));
  return { view, axes: axesOf(view), layouts, outline, projectedOutline, datedAt, leftMargin, distanceUnit };
}

/** The scene with the barriers that hold at a time. */
export function sceneAt(scene: Scene, time: number): Scene {
  const { view, outline, projectedOutline } = scene;
  const dated = scene.datedAt(time);
  const inView = projectOutline(view.projection, dated, windowOf(view, OUTLINE_MARGIN));
  return {
    ...scene,
    outline: { ...outline, dated },
    projectedOutline: { ...projectedOutline, dated: inView },
  };
}
