/**
 * Addresses that are kept from reuse after their release. Detaching a view does not stop an `fs.read` or a socket write
 * that Node has already started with it, but Node holds the view until it is done.
 */

interface Entry {
  readonly size: number
  readonly reclaim: () => void
}

// Address space does not make the collector run, so past these limits the oldest go without waiting for it.
const MAX_ENTRIES = 1024
const MAX_BYTES = 2 ** 36

const entries = new Set<Entry>()
let bytes = 0
let collected: FinalizationRegistry<Entry> | undefined

const discharge = (entry: Entry): void => {
  if (!entries.delete(entry)) return
  collected?.unregister(entry)
  bytes -= entry.size
  entry.reclaim()
}

/** Runs `reclaim` once `token` is collected. */
export const quarantine = (token: object, size: number, reclaim: () => void): void => {
  for (const oldest of entries) {
    if (entries.size < MAX_ENTRIES && bytes + size <= MAX_BYTES) break
    discharge(oldest)
  }
  const entry = { size, reclaim }
  entries.add(entry)
  bytes += size
  collected ??= new FinalizationRegistry(discharge)
  collected.register(token, entry, entry)
}
