// The stretches of memory that have been freed. Neighbours merge, so that what many small structures
// gave back can serve a large one.

/** A run of words in a slab. */
export interface Extent {
  readonly slab: ArrayBufferLike;
  readonly start: number;
  readonly length: number;
}

function binOf(length: number): number {
  return 31 - Math.clz32(length);
}

export class FreeExtents {
  /** By the power of two that their length reaches. */
  readonly #bins: Set<Extent>[] = [];
  /** In each slab, by `start` and by the complement of the end. */
  readonly #edges = new Map<ArrayBufferLike, Map<number, Extent>>();

  add({ slab, start, length }: Extent): void {
    const edges = this.#edges.get(slab) ?? new Map<number, Extent>();
    const before = edges.get(~start);
    const after = edges.get(start + length);
    if (before) this.#remove(before);
    if (after) this.#remove(after);
    const merged = {
      slab,
      start: before?.start ?? start,
      length: length + (before?.length ?? 0) + (after?.length ?? 0),
    };
    this.#edges.set(slab, edges.set(merged.start, merged).set(~(merged.start + merged.length), merged));
    const bin = binOf(merged.length);
    this.#bins[bin] = (this.#bins[bin] ?? new Set<Extent>()).add(merged);
  }

  /** Cuts `length` words from one of the shortest extents that have them. */
  take(length: number): Extent | undefined {
    for (let bin = binOf(length); bin < this.#bins.length; bin++) {
      let tries = 8;
      for (const extent of this.#bins[bin] ?? []) {
        if (extent.length >= length) return this.#cut(extent, length);
        if (--tries === 0) break;
      }
    }
    return undefined;
  }

  #cut(extent: Extent, length: number): Extent {
    const { slab, start } = extent;
    this.#remove(extent);
    if (extent.length > length) this.add({ slab, start: start + length, length: extent.length - length });
    return { slab, start, length };
  }

  #remove(extent: Extent): void {
    const edges = this.#edges.get(extent.slab)!;
    edges.delete(extent.start);
    edges.delete(~(extent.start + extent.length));
    this.#bins[binOf(extent.length)]!.delete(extent);
  }
}
