// One fit, run as it is by Node and by each browser, so that their answers can be compared.

/** `library` is the module "bora-gp", however it was loaded. */
export async function answer(library) {
  const [lon, lat, value] = [[], [], []];
  for (let i = 1; i <= 3000; i++) {
    const [u, v] = [(i * 0.7548776662466927) % 1, (i * 0.5698402909980532) % 1];
    lon.push(170 + 20 * u);
    lat.push(60 + 10 * v);
    value.push(u * u * (v > 0.5 ? 2 : -1) + v * (1 - u) + ((i * i) % 97) / 1000);
  }
  const barriers = { type: "LineString", coordinates: [175, 195].map((end) => [end, 65]) };
  const model = await library.fit({ lon, lat, value }, { barriers, nu: 1, neighbors: 15, threads: 2 });
  const targets = { lon: lon.map((one) => one - 0.01), lat };
  const { mean, sd } = await library.load(model.save()).predict(targets, { threads: 2 });
  return { parameters: model.parameters, mean: [...mean], sd: [...sd] };
}

/** Posts the answer, or the error, with how many of the library's workers said that they were ready. */
export async function tell(library) {
  let workers = 0;
  const replies = [];
  globalThis.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      this.addEventListener("message", ({ data }) => (workers += Number(data === null)));
      replies.push(
        new Promise((resolve) => ["message", "error"].map((kind) => this.addEventListener(kind, resolve))),
      );
    }
  };
  // The first fit may end before its workers are ready. The second then has them.
  const outcome = await answer(library)
    .then(() => Promise.all(replies))
    .then(() => answer(library))
    .catch((error) => ({ error: error.message }));
  await fetch("/", { method: "POST", body: JSON.stringify({ outcome, workers }) });
}
