// What the cells of a mask that have no value are: land, the hole that satellites leave at the pole, or lost data.

export const [OPEN, BLOCKED, EMPTY] = [0, 1, 2];

/** A mask's coast is coarser than the barriers' own, so its cells reach this far inland, and leave no channel between. */
const REACH_CELLS = 2;

/** Calls `visit` with the cells round one, at its sides and corners. */
function around(
  cell: number,
  columns: number,
  count: number,
  wraps: boolean,
  visit: (other: number) => void,
): void {
  const column = cell % columns;
  for (let step = -1; step <= 1; step++) {
    if (!wraps && (column + step < 0 || column + step >= columns)) continue;
    const beside = cell - column + ((column + step + columns) % columns);
    for (let other = beside - columns; other <= beside + columns; other += columns)
      if (other >= 0 && other < count && other !== cell) visit(other);
  }
}

/**
 * Empty cells near others become like the nearest, and blocked on a tie. A patch that remains is blocked if blocked
 * cells surround it, and is otherwise open.
 */
export function fillEmptyCells(states: Uint8Array, columns: number, wraps: boolean): void {
  const { length } = states;
  for (let ring = 0; ring < REACH_CELLS; ring++) {
    const before = states.slice();
    for (let cell = 0; cell < length; cell++) {
      if (before[cell] !== EMPTY) continue;
      around(cell, columns, length, wraps, (other) => {
        if (before[other] !== EMPTY && states[cell] !== BLOCKED) states[cell] = before[other];
      });
    }
  }
  const isReached = new Uint8Array(length);
  for (let first = states.indexOf(EMPTY); first >= 0; first = states.indexOf(EMPTY, first)) {
    const patch = [first];
    let state = BLOCKED;
    isReached[first] = 1;
    for (const cell of patch) {
      around(cell, columns, length, wraps, (other) => {
        if (states[other] === OPEN) state = OPEN;
        if (states[other] !== EMPTY || isReached[other]) return;
        isReached[other] = 1;
        patch.push(other);
      });
    }
    for (const cell of patch) states[cell] = state;
  }
}
