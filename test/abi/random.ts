import { Layout } from "effect-linux/core"

type Random = (bound: number) => number

/** A value for a type, with the C statements that store the same in `target`. */
interface Sample {
  readonly value: unknown
  readonly assign: (target: string) => string
}

/** A random C type and its Layout. */
export interface Shape {
  readonly declare: (name: string) => string
  readonly layout: Layout.Any
  readonly sample: () => Sample
  /** The fields of a struct that C can take the offset of. */
  readonly addressable?: ReadonlyArray<string>
}

const integers = [
  ["uint8_t", Layout.u8],
  ["int8_t", Layout.i8],
  ["uint16_t", Layout.u16],
  ["int16_t", Layout.i16],
  ["uint32_t", Layout.u32],
  ["int32_t", Layout.i32],
  ["uint64_t", Layout.u64],
  ["int64_t", Layout.i64]
] as const

const stored = (value: unknown, text: string): Sample => ({ value, assign: (target) => `${target} = ${text};` })

/** Makes `count` random structs and unions, named s0, s1 and so on, and their declarations in C. */
export const randomStructs = (random: Random, count: number): { shapes: Array<Shape>; header: string } => {
  let names = 0
  const sometimes = (oneIn: number) => random(oneIn) === 0

  const integer = ({ signed, size }: { signed: boolean; size: number }, width: number): Sample => {
    const edge = [-1n, 1n << BigInt(width - 1)][random(8)]
    const bits = edge ?? (BigInt(random(2 ** 32)) << 32n) | BigInt(random(2 ** 32))
    const value = signed ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits)
    return stored(size === 8 ? value : Number(value), `${BigInt.asUintN(64, value)}ull`)
  }
  const boolean = (): Sample => (sometimes(2) ? stored(true, "1") : stored(false, "0"))

  const scalar = (): Shape => {
    const float = (): Sample => {
      const value = (random(2 ** 20) - 2 ** 19) / 64
      return stored(value, String(value))
    }
    const [type, layout] = integers[random(8)]!
    const others = [
      ["_Bool", Layout.bool, boolean],
      ["float", Layout.f32, float],
      ["double", Layout.f64, float]
    ] as const
    const [name, chosen, sample] = others[random(12)] ?? [type, layout, () => integer(layout, layout.size * 8)]
    return { declare: (field) => `${name} ${field}`, layout: chosen, sample }
  }

  const array = (element: Shape, length: number): Shape => ({
    declare: (name) => element.declare(`${name}[${length}]`),
    layout: Layout.array(element.layout, length),
    sample() {
      const items = Array.from({ length }, element.sample)
      return {
        value: items.map(({ value }) => value),
        assign: (target) => items.map((item, index) => item.assign(`${target}[${index}]`)).join(" ")
      }
    }
  })

  const shape = (depth: number): Shape =>
    sometimes(5) ? array(shape(depth + 1), 1 + random(3)) : depth < 3 && sometimes(4) ? record(depth + 1) : scalar()

  const inField = (name: string, { assign, value }: Sample): Sample => ({
    value: { [name]: value },
    assign: (target) => assign(`${target}.${name}`)
  })

  const member = (depth: number, name: string, first: boolean) => {
    const [type, base] = integers[random(8)]!
    const width = 1 + random(base.size * 8)
    const choice = random(12)
    if (choice === 0 && !first) {
      const gap = sometimes(2) ? 0 : width
      return { c: `${type} : ${gap};`, field: Layout.padBits(base, gap) }
    }
    if (choice === 1 && depth < 3) {
      const { addressable, declare, layout, sample } = record(depth + 1)
      return { c: `${declare("")};`, field: Layout.anonymous(layout as Layout.Struct<{}>), sample, addressable }
    }
    const alignment = sometimes(10) ? 2 ** random(6) : undefined
    const finish = (c: string, field: Layout.Field, sample: () => Sample) => ({
      c: alignment ? `${c} __attribute__((aligned(${alignment})));` : `${c};`,
      field: alignment ? Layout.aligned(field, alignment) : field,
      sample: () => inField(name, sample())
    })
    if (choice === 2) return finish(`_Bool ${name} : 1`, Layout.bits(Layout.bool, 1), boolean)
    if (choice < 7)
      return finish(`${type} ${name} : ${width}`, Layout.bits(base as never, width), () => integer(base, width))
    const { declare, layout, sample } = shape(depth)
    return { ...finish(declare(name), layout, sample), addressable: [name] }
  }

  const record = (depth: number): Shape => {
    const kind = sometimes(4) ? "union" : "struct"
    const packed = sometimes(3)
    const members = Array.from({ length: 1 + random(6) }, (_, index) => {
      const name = `f${names++}`
      return { name, sample: undefined, addressable: undefined, ...member(depth, name, index === 0) }
    })
    const body = members.map(({ c }) => c).join(" ")
    return {
      declare: (name) => `${kind} ${packed ? "__attribute__((packed)) " : ""}{ ${body} } ${name}`,
      layout: Layout[kind](Object.fromEntries(members.map(({ field, name }) => [name, field])), { packed }),
      addressable: members.flatMap(({ addressable }) => addressable ?? []),
      sample() {
        const all = members.flatMap(({ sample }) => sample?.() ?? [])
        const given = kind === "union" ? [all[random(all.length)]!] : all
        return {
          value: Object.assign({}, ...given.map(({ value }) => value)),
          assign: (target) => given.map(({ assign }) => assign(target)).join(" ")
        }
      }
    }
  }

  const shapes = Array.from({ length: count }, () => record(0))
  const header = shapes.map(({ declare }, index) => `typedef ${declare(`s${index}`)};`).join("\n")
  return { shapes, header: `#include <stdint.h>\n${header}\n` }
}
