// A cache that keeps the most recently used values.

export class Recent<T> {
  /** The least recently used first. */
  private readonly values = new Map<string, T>();

  constructor(private readonly capacity: number) {}

  /** A failure is not remembered. */
  async get(key: string, make: () => Promise<T>): Promise<T> {
    const value = this.values.get(key) ?? (await make());
    this.values.delete(key);
    this.values.set(key, value);
    if (this.values.size > this.capacity) this.values.delete([...this.values.keys()][0]);
    return value;
  }
}
