// Two maps side by side, which pan and zoom as one.

import type { Point } from "../../plot/frame/projection.js";
import { mapX, mapY, pixelX, pixelY, sizeOf, viewOf, type View } from "../../plot/frame/view.js";
import { find, make, say } from "../dom.js";
import { showError } from "../form/errors.js";
import { listen, ZOOM_STEP, type Gestures } from "./gestures.js";
import type { Layer } from "./layers.js";
import { showMargins } from "./margins.js";
import { drawMarks, type Marks } from "./marks.js";
import { sharpness } from "./pen.js";
import type { PaintRequest, Picture, Scene } from "./picture.js";
import type { Basemap } from "../worker/protocol.js";

/** What one panel shows. */
export interface Content {
  title: string;
  subtitle: string;

  marks(pointer: Point | undefined): Marks;
  /** The readout for a pixel. */
  read(picture: Picture, at: Point): string;
}

const ZOOM_LIMITS = { least: 0.25, most: 2000 };

class Panel {
  readonly picture = make("canvas");
  readonly overlay = make("canvas");
  readonly surface = make(
    "div",
    { className: "surface", tabIndex: 0, role: "application" },
    this.picture,
    this.overlay,
  );
  readonly axes = make("div", { className: "axes", ariaHidden: "true" });
  readonly caption = make("figcaption");
  readonly readout = make("p", { className: "readout" });
  readonly element = make(
    "figure",
    { className: "panel" },
    this.caption,
    make("div", { className: "frame" }, this.surface, this.axes),
    this.readout,
  );
}

export class Panels {
  private readonly panels = [new Panel(), new Panel()];
  private basemap?: Basemap;
  private contents: Content[] = [];
  /** The middle in map units, and the scale as a multiple of the one that shows everything. */
  private camera?: { center: Point; zoom: number };
  private pointer?: Point;
  private readonly painter = new Worker(new URL("painter.js", import.meta.url), { type: "module" });
  /** The scene that is wanted, and the one last sent to the painter, which takes one request at a time. */
  private scene?: Scene;
  private sent?: Scene;
  private painting = false;
  private picture?: Picture;
  private requested = false;
  /** The view that the axes are labelled for, as JSON. */
  private labelled = "";

  constructor(to: Pick<Gestures, "click" | "key">) {
    const gestures: Gestures = {
      ...to,
      pan: (by) => this.move(1, [0, 0], by),
      zoom: (factor, about) => this.move(factor, about),
      reset: () => this.reset(),
      point: (at) => {
        this.pointer = at;
        this.request();
      },
    };
    for (const { element, surface } of this.panels) {
      find("panels").append(element);
      surface.setAttribute("aria-describedby", "map-keys");
      listen(surface, gestures);
    }
    this.painter.onmessage = ({ data }: MessageEvent<Picture>) => this.display(data);
    this.painter.onerror = ({ message = "their script could not be loaded" }) =>
      showError(new Error(`The maps could not be drawn: ${message}. Reload the page.`));
    new ResizeObserver(() => this.request()).observe(this.panels[0].surface);
    find("zoom-in").onclick = () => gestures.zoom(ZOOM_STEP);
    find("zoom-out").onclick = () => gestures.zoom(1 / ZOOM_STEP);
    find("zoom-reset").onclick = gestures.reset;
  }

  /** Undefined while there is nothing to show, or no room to show it. */
  get view(): View | undefined {
    const { clientWidth, clientHeight } = this.panels[0].surface;
    if (!this.basemap || clientWidth < 50 || clientHeight < 50) return undefined;
    const whole = viewOf(this.basemap.projection, this.basemap.box, [clientWidth, clientHeight], 6);
    return this.camera
      ? { ...whole, center: this.camera.center, scale: whole.scale * this.camera.zoom }
      : whole;
  }

  show(basemap: Basemap, layer: Layer, contents: Content[]): void {
    const { layout, scale, panels, contours, stations, dated } = layer;
    const place = (one?: Basemap): string => JSON.stringify([one?.projection, one?.box]);
    if (place(basemap) !== place(this.basemap)) this.camera = this.picture = undefined;
    [this.basemap, this.contents] = [basemap, contents];
    this.scene = { outline: basemap.outline, dated, layout, scale, panels, contours, stations };
    const [across, up] = sizeOf(basemap.box);
    find("panels").style.setProperty("--aspect", String(Math.max(0.8, Math.min(1.6, across / up))));
    this.panels.forEach(({ element, caption, surface }, i) => {
      element.hidden = i >= contents.length;
      if (element.hidden) return;
      caption.replaceChildren(make("b", {}, contents[i].title), ` ${contents[i].subtitle}`);
      surface.ariaLabel = `Map: ${contents[i].title}`;
    });
    this.request();
  }

  /** Redraws, at the next frame, whatever has changed. */
  request(): void {
    if (this.requested) return;
    this.requested = true;
    requestAnimationFrame(() => {
      this.requested = false;
      this.render();
    });
  }

  private reset(): void {
    this.camera = undefined;
    this.request();
  }

  /** Zooms with the pixel `about` held still, then pans. The middle stays near the data. */
  private move(factor: number, about?: Point, [right, down]: Point = [0, 0]): void {
    const { view, basemap } = this;
    if (!view || !basemap) return;
    const before = this.camera?.zoom ?? 1;
    const zoom = Math.max(ZOOM_LIMITS.least, Math.min(ZOOM_LIMITS.most, before * factor));
    const [x, y] = about ?? [view.width / 2, view.height / 2];
    const middleX = mapX(view, x + ((view.width / 2 - x) * before) / zoom - right);
    const middleY = mapY(view, y + ((view.height / 2 - y) * before) / zoom - down);
    const [box, slack] = [basemap.box, Math.max(...sizeOf(basemap.box)) / 2];
    const near = (value: number, axis: number): number =>
      Math.max(box[axis] - slack, Math.min(box[axis + 2] + slack, value));
    this.camera = { center: [near(middleX, 0), near(middleY, 1)], zoom };

    this.request();
  }

  private display(picture: Picture): void {
    picture.bitmaps.forEach((bitmap, i) =>
      this.panels[i].picture.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap),
    );
    [this.picture, this.painting] = [picture, false];
    if (this.sent === this.scene) performance.mark("maps-drawn");
    this.render();
  }

  private paint(view: View, scene: Scene): void {
    const changed = Object.entries(scene).filter(
      ([part, value]) => value !== this.sent?.[part as keyof Scene],
    );
    this.painter.postMessage({
      view,
      ratio: sharpness(),
      changes: Object.fromEntries(changed),
    } satisfies PaintRequest);
    [this.sent, this.painting] = [scene, true];
  }

  /** While the painter works, its last picture is moved to follow the view. */
  private render(): void {
    const { view, scene, picture, pointer } = this;
    if (view && scene && !this.painting) {
      if (scene !== this.sent || JSON.stringify(view) !== JSON.stringify(picture?.view))
        this.paint(view, scene);
    }
    find("panels").ariaBusy = String(this.painting);
    if (!view) return;
    const frame = JSON.stringify([view, this.basemap?.distanceUnit]);
    if (frame !== this.labelled)
      showMargins(
        view,
        this.panels.map(({ axes }) => axes),
        this.basemap?.distanceUnit,
      );
    this.labelled = frame;
    this.contents.forEach((content, i) => {
      const { picture: canvas, overlay, surface, readout } = this.panels[i];
      canvas.hidden = !picture || i >= picture.bitmaps.length;
      if (picture) alignPicture(canvas, picture.view, view);
      drawMarks(overlay, view, { crosshair: pointer, ...content.marks(pointer) });
      readout.ariaLive = surface.matches(":focus-visible") ? "polite" : "off";
      say(readout, pointer && picture && !this.painting ? content.read(picture, pointer) : "");
    });
  }
}

/** Places the picture of one view where it belongs in another. */
function alignPicture({ style }: HTMLElement, drawn: View, wanted: View): void {
  const [left, top] = [pixelX(wanted, mapX(drawn, 0)), pixelY(wanted, mapY(drawn, 0))];
  [style.width, style.height] = [`${drawn.width}px`, `${drawn.height}px`];
  style.transform = `translate(${left}px, ${top}px) scale(${wanted.scale / drawn.scale})`;
}
