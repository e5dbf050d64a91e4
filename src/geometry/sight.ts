// Lines of sight, by the kernels of assembly/search/. Touching a barrier counts as crossing it, and answers are exact.
import type { Kernels } from "../kernels/instance.js";
import type { Edges, Shared } from "./edges.js";

/** A place where a line of sight meets an edge. */
export interface Contact {
  edge: number;
  /** False for a graze. A vertex on the line counts as lying to one fixed side of it, so parities add up. */
  crosses: boolean;
  /** Whether the far end of the line is on the edge. */
  endsOnEdge: boolean;
  /** Roughly how far along the edge, from 0 to 1. */
  alongEdge: number;
  /** Roughly how far along the line of sight. */
  alongSight: number;
}

export const NUMBERS_PER_CONTACT = 5;

export function contactAt(reported: number[], at: number): Contact {
  return {
    edge: reported[at],
    crosses: reported[at + 1] > 0,
    endsOnEdge: reported[at + 2] > 0,
    alongEdge: reported[at + 3],
    alongSight: reported[at + 4],
  };
}

export class Sight<Data extends Edges = Edges> {
  constructor(
    private readonly kernels: Kernels,
    readonly edges: Shared<Data>,
  ) {}

  /** The kernels, ready for one question about a place. */
  from(eye: Float64Array): Kernels {
    const { kernels } = this;
    kernels.useEdges(this.edges.header);
    kernels.standAt(eye[0], eye[1], eye[2]);
    return kernels;
  }

  /** Each edge that the line from the eye to point `i` meets. */
  contacts(eye: Float64Array, points: Float64Array, i = 0): Contact[] {
    this.from(eye).contacts(points[3 * i], points[3 * i + 1], points[3 * i + 2]);
    const reported = this.kernels.reported();
    const contacts = [];
    for (let at = 0; at < reported.length; at += NUMBERS_PER_CONTACT) contacts.push(contactAt(reported, at));
    return contacts;
  }

  /** False only if no edge is within `radius` of the eye. */
  isNearEdge(eye: Float64Array, radius: number): boolean {
    return this.from(eye).focusWithin(radius) > 0;
  }

  /** The points at a distance to each side of a place on an edge: first that on the side away from `other`. */
  beside(place: Float64Array, edge: number, distance: number, other: Float64Array): Float64Array[] {
    this.from(place).besideEdge(edge, distance, other[0], other[1], other[2]);
    const both = Float64Array.from(this.kernels.reported());
    return [both.subarray(0, 3), both.subarray(3)];
  }
}
