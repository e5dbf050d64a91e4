// The report's maps, with their captions.
import { counted, withCommas } from "../../errors.js";
import { drawMap, type MapLayer } from "../map/draw.js";
import { countFinite, type MappedResults, ResultMaps } from "../map/result-maps.js";
import { svgOf } from "../map/svg.js";
import type { Content, Markup } from "../text/markup.js";
import { formatNumber } from "../text/numbers.js";
import { describeHatching } from "../text/support.js";
import { figure, FIGURE_WIDTH, figures, note, section, WIDE_FIGURE_WIDTH } from "./html.js";

/** Maps at least this many times as wide as they are high take the whole width of the page. */
const MIN_WIDE_ASPECT = 1.9;

export const CAPTIONS = {
  mean: "The predicted value at each target.",
  sd: "How uncertain the prediction is. A 95% interval reaches about twice this far each way.",
  difference: "Red is higher with the barriers, and blue lower.",
};

export function reportMaps(results: MappedResults): ResultMaps | undefined {
  const at = (width: number): ResultMaps | undefined => ResultMaps.of(results, ["mean", "observed"], width);
  const maps = at(FIGURE_WIDTH);
  return maps && maps.scene.view.width >= MIN_WIDE_ASPECT * maps.scene.view.height
    ? at(WIDE_FIGURE_WIDTH)
    : maps;
}

export function mapFigure({ scene }: ResultMaps, layer: MapLayer, caption: string): Markup {
  const { below, above } = layer.scale;
  const arrows = below || above ? " Values beyond a pointed end of the legend have its colour." : "";
  return figure(
    svgOf(drawMap(scene, layer, { scaleBar: true }), `Map: ${layer.label}`).text,
    caption + arrows,
    scene.view.width > FIGURE_WIDTH,
  );
}

export function predictionsSection(results: MappedResults, maps: ResultMaps | undefined): Content {
  const { predictions } = results;
  if (!predictions) return undefined;
  const [mean, sd] = [maps?.layer("mean"), maps?.layer("sd")];
  if (!maps?.hatching || !mean || !sd)
    return section("Predictions", note("No target has a prediction, so there is nothing to map."));
  const grey = results.domain || maps.scene.outline.polygons.length > 0 ? " Barriers are grey." : "";
  const hatched = describeHatching(maps.hatching, predictions, results.hatchBelow);
  return section(
    "Predictions",
    figures([mapFigure(maps, mean, CAPTIONS.mean + grey), mapFigure(maps, sd, CAPTIONS.sd)]),
    hatched && note(hatched),
  );
}

export function observationsFigure(maps: ResultMaps | undefined): Markup | undefined {
  const layer = maps?.layer("observed");
  if (!maps || !layer) return undefined;
  const colors = maps.sharesColors ? ", in the same colours as the mean" : "";
  return mapFigure(maps, layer, `${counted(countFinite(layer.values), "observation")}${colors}.`);
}

export function barrierEffectSection({ predictions }: MappedResults, maps: ResultMaps | undefined): Content {
  const [difference, open] = [maps?.layer("difference"), maps?.withoutBarriers()];
  if (!maps || !difference || !open || !predictions) return undefined;
  const sizes = difference.values.map(Math.abs);
  const largest = sizes.reduce((max, size) => (size > max ? size : max), 0);
  const beyondSd = sizes.filter((size, row) => size > predictions.sd[row]).length;
  return section(
    "What the barriers change",
    figures([
      mapFigure(
        maps,
        difference,
        `${CAPTIONS.difference} The largest difference is ${formatNumber(largest)}. ` +
          `It exceeds the prediction's standard deviation at ${withCommas(beyondSd)} of ${counted(countFinite(sizes), "target")}.`,
      ),
      mapFigure(maps, open, "The same method, fitted again with no barriers."),
    ]),
  );
}
