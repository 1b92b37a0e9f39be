export interface Cost {
  mean: number;
  standardError: number;
}

/** Leaves out the highest and lowest 2%. A median would also leave out the rounds that pay for garbage collection. */
export function summarise(values: number[]): Cost {
  const trim = Math.round(values.length * 0.02);
  const kept = values.sort((a, b) => a - b).slice(trim, values.length - trim);
  const mean = kept.reduce((sum, value) => sum + value) / kept.length;
  const squares = kept.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, standardError: Math.sqrt(squares) / kept.length };
}
