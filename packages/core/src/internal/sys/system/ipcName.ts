import * as Name from "../../../Name.ts"
import * as Check from "../../check.ts"

/** Checks the name of a queue or of shared memory, and gives it without its slash. */
export const ipcName = (name: Name.Name): string => {
  const text = Name.decode(Check.nameBytes("name", name))
  return /^\/(?!\.\.?$)[^/]+$/.test(text) ? text.slice(1) : Check.refuse("name", "a slash and then a file name", text)
}
