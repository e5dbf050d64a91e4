// What was read or made most lately, by a key.

export class Recent<T> {
  /** The least recently used first. */
  private readonly kept = new Map<string, T>();

  constructor(private readonly most: number) {}

  /** A failure is not remembered. */
  async get(key: string, make: () => Promise<T>): Promise<T> {
    const value = this.kept.get(key) ?? (await make());
    this.kept.delete(key);
    this.kept.set(key, value);
    if (this.kept.size > this.most) this.kept.delete([...this.kept.keys()][0]);
    return value;
  }
}
