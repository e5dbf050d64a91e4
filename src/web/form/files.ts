// The files that the user has brought or drawn, their lists in the form, and dropping more.
import { button, field, find, make } from "../dom.js";
import { groupFiles, nameOf, uploadOf, type Upload } from "../job.js";
import { isClosed, type Sketch } from "../maps/sketch.js";

export type Slot = "observations" | "rasters" | "barriers" | "targets";

/** The files of a job besides its observations. */
export interface ChosenFiles {
  barriers: Upload[];
  drawn?: Upload;
  domain?: Upload;
  mask?: Upload;
  at?: Upload;
  rasters: Upload[];
}

/** The section for rasters lies within that for observations, so it comes first. */
const SLOTS: Slot[] = ["rasters", "observations", "barriers", "targets"];

/** A grid or a table among the barriers is taken for a mask. */
const isGridded = (upload: Upload): boolean => /\.(nc4?|cdf|tiff?|csv)(\.gz)?$/i.test(nameOf(upload));

function item(name: string, remove: () => void, ...more: HTMLElement[]): HTMLElement {
  const close = button(
    "✕",
    () => {
      // The button goes with its item, so the focus moves to the nearest file chooser.
      close
        .closest("section")
        ?.querySelector<HTMLElement>("input[type=file]")
        ?.focus({ preventScroll: true });
      remove();
    },
    `Remove ${name}`,
  );
  return make("li", {}, make("span", { className: "name", title: name }, name), ...more, close);
}

export class Files {
  observations?: Upload;
  private at?: Upload;
  private layers: Upload[] = [];
  private rasters: Upload[] = [];
  private domain?: Upload;
  private mask?: Upload;
  private drawn?: Upload;
  /** Those made here, which the user needs a copy of to run the command. */
  private readonly ours = new WeakSet<Upload>();

  constructor(
    private readonly sketch: Sketch,
    private readonly onChange: (slot: Slot) => void,
  ) {
    for (const slot of SLOTS) {
      field(slot).addEventListener("change", (event) => {
        event.stopPropagation();
        const uploads = groupFiles([...(field(slot).files ?? [])]);
        field(slot).value = "";
        if (uploads.length > 0) this.add(slot, uploads);
      });
    }
  }

  get chosen(): ChosenFiles {
    const { domain, mask, at, drawn, rasters } = this;
    const barriers = this.layers.filter((layer) => layer !== domain && layer !== mask);
    return { barriers, drawn, domain, mask, at, rasters };
  }

  get madeHere(): File[] {
    const all = [this.observations, ...this.layers, this.drawn];
    return all.flatMap((upload) => (upload && this.ours.has(upload) ? upload.files : []));
  }

  /** Replaces every file with an example's files. */
  reset(observations: File, shapes: { barriers?: File; domain?: File }): void {
    this.sketch.clear();
    this.observations = this.own(observations);
    this.domain = shapes.domain && this.own(shapes.domain);
    this.layers = [this.domain, shapes.barriers && this.own(shapes.barriers)].filter(
      (one) => one !== undefined,
    );
    this.at = this.drawn = this.mask = undefined;
    this.rasters = [];
    this.list();
  }

  /** A file replaces any of the same name. */
  add(slot: Slot, uploads: Upload[]): void {
    const names = uploads.map(nameOf);
    const added = (before: Upload[]): Upload[] => [
      ...before.filter((one) => !names.includes(nameOf(one))),
      ...uploads,
    ];
    if (slot === "observations") this.replaceObservations(uploads[0]);
    else if (slot === "targets") this.at = uploads[0];
    else if (slot === "rasters") this.rasters = added(this.rasters);
    else {
      if (this.domain) this.domain = uploads[names.indexOf(nameOf(this.domain))] ?? this.domain;
      const mask =
        uploads.find(isGridded) ?? uploads.find((one) => this.mask && nameOf(one) === nameOf(this.mask));
      this.layers = added(this.layers).filter((layer) => !mask || layer !== this.mask);
      this.mask = mask ?? this.mask;
      if (mask) find<HTMLDetailsElement>("barriers-more").open = true;
    }
    this.changed(slot);
  }

  /** Turns the sketch into a file, which is then read like any other. */
  sketched(): void {
    const taken = [this.observations, this.at, ...this.layers].map((upload) => upload && nameOf(upload));
    let name = "drawn.geojson";
    for (let copy = 2; taken.includes(name); copy++) name = `drawn-${copy}.geojson`;
    const file = new File([JSON.stringify(this.sketch.toGeoJson())], name);
    this.drawn = this.sketch.paths.length > 0 ? this.own(file) : undefined;
    this.changed("barriers");
  }

  /** An example's barriers go with its observations. */
  private replaceObservations(upload: Upload | undefined): void {
    if (this.observations && this.ours.has(this.observations)) {
      this.layers = this.layers.filter((layer) => !this.ours.has(layer));
      if (this.domain && this.ours.has(this.domain)) this.domain = undefined;
      this.sketch.clear();
      this.drawn = undefined;
      find<HTMLFormElement>("form").reset();
    }
    this.observations = upload;
  }

  private own(file: File): Upload {
    const upload = uploadOf(file);
    this.ours.add(upload);
    return upload;
  }

  private changed(slot: Slot): void {
    this.list();
    this.onChange(slot);
  }

  private list(): void {
    const single = (slot: Slot, upload: Upload | undefined, forget: () => void): void => {
      const remove = (): void => {
        forget();
        this.changed(slot);
      };
      find(`${slot}-list`).replaceChildren(...(upload ? [item(nameOf(upload), remove)] : []));
    };
    single("observations", this.observations, () => this.replaceObservations(undefined));
    single("targets", this.at, () => (this.at = undefined));
    const rasters = this.rasters.map((raster) =>
      item(nameOf(raster), () => {
        this.rasters = this.rasters.filter((other) => other !== raster);
        this.changed("rasters");
      }),
    );
    find("rasters-list").replaceChildren(...rasters);
    find("grid-box").hidden = this.at !== undefined;
    find("reading").hidden = find("time-box").hidden = !this.observations;
    find("barriers-list").replaceChildren(...this.layers.map((layer) => this.layerItem(layer)));
    const drawn = this.sketch.paths.map((path, i) =>
      item(`Drawn ${isClosed(path) ? "polygon" : "line"} ${i + 1}`, () => this.sketch.remove(i)),
    );
    find("drawn-list").replaceChildren(...drawn);
  }

  private layerItem(layer: Upload): HTMLElement {
    const role = make("select", {
      ariaLabel: `The role of ${nameOf(layer)}`,
      title: "Everything outside a domain is a barrier. A mask is a grid whose cells block",
    });
    role.append(
      new Option("barrier"),
      new Option("domain", "domain", false, layer === this.domain),
      new Option("mask", "mask", false, layer === this.mask),
    );
    role.onchange = (event) => {
      event.stopPropagation();
      for (const name of ["domain", "mask"] as const)
        if (role.value === name || this[name] === layer) this[name] = role.value === name ? layer : undefined;
      this.changed("barriers");
      find("barriers-list").querySelectorAll("select")[this.layers.indexOf(layer)].focus();
    };
    const remove = (): void => {
      this.layers = this.layers.filter((other) => other !== layer);
      if (layer === this.domain) this.domain = undefined;
      if (layer === this.mask) this.mask = undefined;
      this.changed("barriers");
    };
    return item(nameOf(layer), remove, role);
  }
}

/** Files dropped on a section of the form come with its slot. */
export function listenToDrops(onDrop: (uploads: Upload[], slot: Slot | undefined) => void): void {
  const slotOf = ({ target }: DragEvent): Slot | undefined =>
    SLOTS.find((slot) => find(`${slot}-section`).contains(target as Node));
  const highlight = (over?: Slot): void => {
    for (const slot of SLOTS) find(`${slot}-section`).classList.toggle("dropping", slot === over);
  };
  ondragover = (event) => {
    event.preventDefault();
    highlight(slotOf(event));
  };
  ondragleave = () => highlight();
  ondrop = (event) => {
    event.preventDefault();
    highlight();
    const uploads = groupFiles([...(event.dataTransfer?.files ?? [])]);
    if (uploads.length > 0) onDrop(uploads, slotOf(event));
  };
}
