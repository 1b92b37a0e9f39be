import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** How many of the WeakRefs' objects outlive garbage collection. */
export async function survivorsOf(references) {
  setFlagsFromString('--expose-gc');
  for (let round = 0; round < 3; round++) await setImmediate().then(runInNewContext('() => gc()'));
  return references.filter((reference) => reference.deref()).length;
}
