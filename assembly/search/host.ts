// What the search asks of TypeScript (src/kernels/instance.ts).

/** Adds a number to a result that has no bound on its length. */
export declare function report(value: f64): void;

/** As `side` in sight.ts, in exact arithmetic. */
export declare function exactSide(sphere: bool, a: usize, b: usize, c: usize): f64;
