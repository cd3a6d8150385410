/**
 * What other packages of this repository need to rebuild a device or to supply their own. It is not public.
 *
 * A fake is a folder laid out like sysfs, and `serviceOf({ ...fileBackend(roots), listen, open })`, whose `listen`
 * gives devices that `deviceOfEvent` made. udevd counts as running if `control` exists in the database's folder.
 */
export { type Backend, type Listener, type ListenOptions, type Narrowing, type Roots, serviceOf } from "./backend.ts"
export { actionOf, makeDevice } from "./device.ts"
export { deviceOfEvent, idOf } from "./draft.ts"
export { fileBackend, rootsOf } from "./layers.ts"
