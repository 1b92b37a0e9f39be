import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** How many of the WeakRefs' objects outlive garbage collection. V8 holds a closure while it compiles it, so this keeps trying. */
export async function survivorsOf(references) {
  setFlagsFromString('--expose-gc');
  let survivors = references.length;
  for (let round = 0; round < 50 && survivors > 0; round++) {
    await setImmediate().then(runInNewContext('() => gc()'));
    survivors = references.filter((reference) => reference.deref()).length;
  }
  return survivors;
}
