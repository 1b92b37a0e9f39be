export function recursive(n: number): number {
  return n < 2 ? n : recursive(n - 1) + recursive(n - 2);
}

export function iterative(n: number): number {
  let [current, next] = [0, 1];
  for (let step = 0; step < n; step++) [current, next] = [next, current + next];
  return current;
}
