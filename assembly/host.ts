// The functions that kernels call in TypeScript, where src/kernels/instance.ts implements them.
// The `report` functions return results whose length has no bound, since kernels cannot allocate.

export declare function report(value: f64): void;

/**
 * A place where a line of sight meets an edge. `crosses` is false if it only grazes the edge; a vertex on the line
 * counts as lying to one fixed side of it, so that parities add up. `endsOnEdge` tells whether the line's far end is on
 * the edge. `alongEdge` and `alongSight` are the approximate fractions of the edge and of the line at which they meet.
 */
export declare function reportContact(
  edge: i32,
  crosses: bool,
  endsOnEdge: bool,
  alongEdge: f64,
  alongSight: f64,
): void;

/** The number of a corner (see search/corners.ts), and the point that a path round it passes through. */
export declare function reportCorner(corner: i32, x: f64, y: f64, z: f64): void;

/** As `side` in search/sight.ts, in exact arithmetic. */
export declare function exactSide(sphere: bool, a: usize, b: usize, c: usize): f64;

// The tables call these only a few thousand times, and their own code would make every download larger.
export declare function power(base: f64, exponent: f64): f64;
export declare function exp(x: f64): f64;
export declare function sinh(x: f64): f64;
export declare function cosh(x: f64): f64;
