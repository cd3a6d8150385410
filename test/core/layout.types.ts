import { type Flag, Layout, O_CREAT, S_IFDIR } from "effect-linux/core"

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare const same: <A, B>(proof: Same<A, B>) => void

const Sample = Layout.struct({
  small: Layout.u16,
  large: Layout.aligned(Layout.u64, 16),
  name: Layout.cString(8),
  ready: Layout.bits(Layout.bool, 1),
  level: Layout.at(40, Layout.bits(Layout.i32, 3), 2),
  gap: Layout.padBits(Layout.u32, 0),
  reserved: Layout.padding(4),
  data: Layout.pointer,
  mode: Layout.flags(Layout.u32, "O"),
  kind: Layout.enumeration(Layout.u8, { Off: 0, On: 1 }),
  first: Layout.anonymous(Layout.union({ word: Layout.u32, raw: Layout.bytes(4) })),
  second: Layout.anonymous(Layout.struct({ ratio: Layout.f32 })),
  items: Layout.flexibleArray(Layout.struct({ x: Layout.i8 }))
})

same<
  Layout.Type<typeof Sample>,
  {
    small: number
    large: bigint
    name: string
    ready: boolean
    level: number
    mode: Flag<"O">
    kind: number | "Off" | "On"
    word: number
    raw: Uint8Array
    ratio: number
    items: Array<{ x: number }>
  }
>(true)

declare const decoded: Layout.Type<typeof Sample>
Layout.encode(Sample, decoded)
Layout.encode(Sample, { ...decoded, word: 1, raw: undefined })
Layout.encode(Sample, { large: 1, mode: [O_CREAT], kind: "On", data: new Uint8Array(1), items: [{}] })
Layout.offsetOf(Sample, "ratio")

const Time = Layout.map(Layout.u64, { decode: (ms) => new Date(Number(ms)), encode: (date: Date) => date.getTime() })
same<Layout.Input<typeof Time>, Date>(true)

// @ts-expect-error an unknown field
Layout.encode(Sample, { smal: 1 })
// @ts-expect-error a bigint in a 16-bit field
Layout.encode(Sample, { small: 1n })
// @ts-expect-error a flag of another family
Layout.encode(Sample, { mode: S_IFDIR })
// @ts-expect-error a name that the enum lacks
Layout.encode(Sample, { kind: "Maybe" })
// @ts-expect-error a raw address in a safe pointer
Layout.encode(Sample, { data: 4096n })
// @ts-expect-error a value for padding
Layout.encode(Sample, { reserved: 1 })
// @ts-expect-error the key of an anonymous member is not a field
Layout.offsetOf(Sample, "first")
// @ts-expect-error a bit-field exists only in a struct
Layout.array(Layout.bits(Layout.u8, 1), 2)
// @ts-expect-error a float has no bit-fields
Layout.bits(Layout.f32, 1)
