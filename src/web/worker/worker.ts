// The worker's end: it reads and fits, so that the page stays free.
import { InputError, setOptionWording } from "../../errors.js";
import { asFormField } from "../../job/options/wording.js";
import type { Progress } from "../../model/types.js";
import { PageError, type WorkerReply, type WorkerRequest } from "./protocol.js";
import { Session } from "./session.js";

const PROGRESS_EVERY_MS = 50;
const session = new Session();
const running = new Map<number, AbortController>();
const reply = (message: WorkerReply): void => postMessage(message);

setOptionWording(asFormField);
onmessage = async ({ data: request }: MessageEvent<WorkerRequest>) => {
  const { id } = request;
  if ("cancel" in request) return running.get(id)?.abort();

  const controller = new AbortController();
  running.set(id, controller);
  let reportedAt = 0;
  const onProgress = (progress: Progress): void => {
    if (performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
    reportedAt = performance.now();
    reply({ id, progress });
  };
  try {
    const control = { signal: controller.signal, onProgress };
    reply({ id, result: await session[request.name](request.argument as never, control) });
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    const details =
      error instanceof PageError
        ? { place: error.place, rows: error.rows, option: error.option, choices: error.choices }
        : {};
    reply({ id, fault: { message, ...details } });
    if (!(error instanceof PageError || error instanceof InputError || controller.signal.aborted))
      console.error(error);
  } finally {
    running.delete(id);
  }
};
