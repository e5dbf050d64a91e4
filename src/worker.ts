// The script of a worker thread. The build bundles it into a string, which kernels/pool.ts starts.
import { locateTask } from "./geometry/locate.js";
import { indirectSearchTask, firstOrderTask, inSightTask } from "./graph/tasks.js";
import { detoursTask, nearestByPathTask, nearestInLineTask } from "./graph/paths/tasks.js";
import { nearestInTimeTask } from "./graph/time/series.js";
import { splitTask } from "./graph/tree.js";
import { laplaceTask } from "./predict/laplace/task.js";
import { momentsTask, summaryTask } from "./predict/task.js";
import { serve } from "./kernels/serve.js";
import type { Reply } from "./kernels/task.js";
import { conditionalsTask } from "./process/conditionals.js";
import { indexTask } from "./process/layout.js";
import { conjugateTask } from "./likelihood/latent/conjugate.js";
import { statisticsTask } from "./likelihood/statistics.js";
import { variogramTask } from "./process/variogram.js";

const TASKS = [
  splitTask,
  locateTask,
  firstOrderTask,
  inSightTask,
  indirectSearchTask,
  nearestInLineTask,
  nearestByPathTask,
  detoursTask,
  nearestInTimeTask,
  indexTask,
  statisticsTask,
  conditionalsTask,
  conjugateTask,
  variogramTask,
  summaryTask,
  momentsTask,
  laplaceTask,
];

export function listen(reply: (reply: Reply) => void): ReturnType<typeof serve> {
  return serve(TASKS, reply);
}
