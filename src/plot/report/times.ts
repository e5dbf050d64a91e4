// The report's maps of a space-time model: for each time, the predictions, the observations and the barriers of that time.
import { counted, withCommas } from "../../errors.js";
import { hasShapes } from "../frame/outline.js";
import { drawMap } from "../map/draw.js";
import { countFinite, type ResultMaps } from "../map/result-maps.js";
import { definitionsOf, svgOf } from "../map/svg.js";
import { markup, type Content, type Markup } from "../text/markup.js";
import { describeHatching } from "../text/support.js";
import { frameMaps, timelineIn } from "../time/frame-maps.js";
import { MAX_REPORT_TIMES } from "../time/limits.js";
import { figure, FIGURE_WIDTH, figures, note, section } from "./html.js";
import { CAPTIONS } from "./maps.js";
import { stepper } from "./stepper.js";

const PANELS = ["mean", "sd", "observed", "difference"] as const;
/** With more times, the embedded images have one pixel to a CSS pixel, which makes them about a third of the size. */
const MAX_SHARP_TIMES = 12;

/** `predictedTimes` is how many times were predicted, if the results hold only some of them. */
export function timesSection(maps: ResultMaps, predictedTimes?: number): Content {
  const timeline = timelineIn(maps.results, PANELS, MAX_REPORT_TIMES);
  if (!timeline?.frames.length) return undefined;
  const { frames } = timeline;
  const options = { scaleBar: true, pixelRatio: frames.length > MAX_SHARP_TIMES ? 1 : undefined };
  const definitions: Markup[] = [];
  let showsDated = false;

  const steps = Array.from(frameMaps(maps, frames, PANELS), ({ label, observedWhen, scene, layers }) => {
    showsDated ||= hasShapes(scene.projectedOutline.dated);
    const drawn = layers.map((layer, i) => {
      if (!layer) return undefined;
      const drawing = drawMap(scene, layer, options);
      definitions.push(...drawing.definitions);
      const panel = PANELS[i];
      return figure(
        svgOf({ ...drawing, definitions: [] }, `Map: ${layer.label}, ${label}`).text,
        panel === "observed"
          ? `${counted(countFinite(layer.values), "observation")} ${observedWhen}.`
          : CAPTIONS[panel],
        scene.view.width > FIGURE_WIDTH,
      );
    });
    return { label, body: figures(drawn) };
  });

  const { predictions, hatchBelow } = maps.results;
  const count = Math.max(predictedTimes ?? 0, timeline.timeCount);
  const notes = [
    count > frames.length && `These are ${frames.length} of the ${withCommas(count)} times, evenly spread.`,
    frames.length > 1 &&
      "The colours are the same at all times, and values beyond a pointed end of a legend have its colour. The left and right arrow keys step through time.",
    showsDated && "Barriers that last are grey, and those that hold at this time are pale blue.",
    maps.hatching && predictions && describeHatching(maps.hatching, predictions, hatchBelow),
  ].filter(Boolean);
  return section(
    maps.hatching ? "Predictions" : "Observations through time",
    // Every map refers to these. A browser ignores the gradients of an SVG element that is hidden.
    markup`<svg class="definitions" width="0" height="0" aria-hidden="true">${definitionsOf(definitions)}</svg>`,
    stepper(steps),
    notes.length > 0 && note(notes.join(" ")),
  );
}
