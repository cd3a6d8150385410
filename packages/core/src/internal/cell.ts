const LARGEST_LOOP = 256

/** Memory of our own that serves many calls. It remembers what is slow to get: its `DataView` and its address. */
export class Cell extends Uint8Array {
  readonly view: DataView = new DataView(this.buffer, this.byteOffset, this.length)
  /** For the backend alone, which fills it in. The buffer is never detached, so it stays right. */
  address: bigint | undefined = undefined

  static get [Symbol.species](): Uint8ArrayConstructor {
    return Uint8Array
  }

  /** Zeroes it. For a small struct, a loop is quicker than the call of `fill`. */
  clear(): this {
    const { length, view } = this
    if (length > LARGEST_LOOP) return this.fill(0)
    let at = 0
    for (; at + 8 <= length; at += 8) view.setFloat64(at, 0, true)
    for (; at < length; at++) this[at] = 0
    return this
  }
}
