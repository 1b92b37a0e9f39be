export class DeadlineExceeded extends Error {}

/** Gives up once `performance.now()` has passed the deadline. */
export function recursive(n: number, deadline: number): number {
  if (n > 20 && performance.now() > deadline) throw new DeadlineExceeded('the deadline passed before the result');
  return n < 2 ? n : recursive(n - 1, deadline) + recursive(n - 2, deadline);
}

export function iterative(n: number): number {
  let [current, next] = [0, 1];
  for (let step = 0; step < n; step++) [current, next] = [next, current + next];
  return current;
}
