// What the SDK would export of some traffic, as promtool's input series.

export const BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 20, 40, 80, 160, 320];

/**
 * `processAt(minute, turn)` names the process that serves a request, as `{ instance, generation }`. A new generation of an
 * instance counts from zero again. `turn` counts the requests.
 */
export function exportsOf(requests, { exportSeconds = 60, unit = '_seconds', processAt = () => ({ instance: 'a' }) }) {
  const processes = new Map();
  let turn = 0;
  for (const { at, flags, route, failed, seconds, place = '' } of requests) {
    const { instance, generation = 0 } = processAt(at / 60, turn++);
    const resource = `job="shop",instance="${instance}"${place && `,${place}`}`;
    const id = `${resource} ${generation}`;
    if (!processes.has(id)) processes.set(id, { resource, histograms: new Map() });
    const process = processes.get(id);
    process.lastExport = Math.floor(at / exportSeconds) + 1;

    const bucket = BOUNDS.filter((bound) => bound < seconds).length;
    for (const [key, variant] of flags) {
      const labels = `http_route="${route}",feature_flag_key="${key}",feature_flag_result_variant="${variant}",error_type="${failed ? 500 : ''}"`;
      if (!process.histograms.has(labels)) process.histograms.set(labels, []);
      const gains = process.histograms.get(labels);
      const gain = (gains[process.lastExport] ??= { sum: 0, buckets: Array(BOUNDS.length + 1).fill(0) });
      gain.sum += seconds;
      gain.buckets[bucket]++;
    }
  }

  const samples = new Map();
  for (const process of processes.values()) addSamples(samples, `feature_flag_request_duration${unit}`, process);
  return [...samples].map(([series, values]) => ({
    series: series.replaceAll(/,\w+=""/g, ''),
    values: Array.from(values, (value) => value ?? '_').join(' '),
  }));
}

/** A series is cumulative, and has samples from its first request to its process's last export. */
function addSamples(samples, name, { resource, histograms, lastExport }) {
  for (const [labels, gains] of histograms) {
    const first = gains.findIndex(Boolean);
    function add(suffix, moreLabels, amountOf) {
      const series = `${name}${suffix}{${resource},${labels}${moreLabels}}`;
      if (!samples.has(series)) samples.set(series, []);
      const values = samples.get(series);
      let total = 0;
      for (let step = first; step <= lastExport; step++) {
        if (gains[step]) total += amountOf(gains[step]);
        values[step] = total;
      }
    }
    add('_sum', '', ({ sum }) => sum);
    [...BOUNDS, '+Inf'].forEach((bound, index) =>
      add('_bucket', `,le="${bound}"`, ({ buckets }) => buckets.slice(0, index + 1).reduce((a, b) => a + b)),
    );
  }
}
