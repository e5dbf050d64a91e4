// Lines of sight, by the kernels of assembly/search/. Touching a barrier counts as crossing it, and answers are exact.
import type { Contact, Kernels } from "../kernels/instance.js";
import type { Edges, SharedEdges } from "./edges.js";

export class Visibility<Data extends Edges = Edges> {
  constructor(
    private readonly kernels: Kernels,
    readonly edges: SharedEdges<Data>,
  ) {}

  /** The kernels, set up for one query from a viewpoint. */
  from(viewpoint: Float64Array): Kernels {
    const { kernels } = this;
    kernels.useEdges(this.edges.binding);
    kernels.setViewpoint({ x: viewpoint[0], y: viewpoint[1], z: viewpoint[2] });
    return kernels;
  }

  /** Each edge that the line from the viewpoint to point `i` meets. */
  contacts(viewpoint: Float64Array, points: Float64Array, i = 0): Contact[] {
    this.from(viewpoint).contacts({ x: points[3 * i], y: points[3 * i + 1], z: points[3 * i + 2] });
    return this.kernels.reportedContacts();
  }

  sees(viewpoint: Float64Array, points: Float64Array, i = 0): boolean {
    return this.from(viewpoint).isInSight({ x: points[3 * i], y: points[3 * i + 1], z: points[3 * i + 2] });
  }

  /** False only if no edge is within `radius` of the viewpoint. */
  isNearEdge(viewpoint: Float64Array, radius: number): boolean {
    return this.from(viewpoint).focusWithin(radius);
  }

  /** The points at a distance to each side of a point on an edge: first that on the side away from `other`. */
  beside(place: Float64Array, edge: number, distance: number, other: Float64Array): Float64Array[] {
    this.from(place).besideEdge({ edge, distance, x: other[0], y: other[1], z: other[2] });
    const both = Float64Array.from(this.kernels.reported());
    return [both.subarray(0, 3), both.subarray(3)];
  }
}
