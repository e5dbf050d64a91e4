// Natural Earth's land as TopoJSON, which a bundler puts in chunks of their own.

export async function loadAtlas(scale: "50m" | "10m"): Promise<unknown> {
  const atlas = scale === "10m" ? import("world-atlas/land-10m.json") : import("world-atlas/land-50m.json");
  return (await atlas).default;
}
