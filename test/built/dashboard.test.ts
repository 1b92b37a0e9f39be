import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile } from '../support/compile.js';

const json = readFileSync('examples/grafana/dashboard.json', 'utf8');

const PANELS = '@grafana/schema/dist/esm/raw/composable';

/** Grafana publishes its schema as TypeScript types, so the compiler does the check. */
const typed = (dashboard) =>
  `import type { Dashboard } from '@grafana/schema';
    import type * as Graph from '${PANELS}/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen';
    import type * as Table from '${PANELS}/table/panelcfg/x/TablePanelCfg_types.gen';

    // JSON has an enum's values, and not its members.
    type Json<T> = T extends string ? \`\${T}\` : T extends number ? number : T extends object ? { readonly [K in keyof T]: Json<T[K]> } : T;
    // Grafana fills in the options that a panel leaves out.
    type Panel<Type, Options> = { type: Type; options?: Json<Partial<Options>> };

    const json = ${dashboard.trim()} as const;
    export const dashboard: Json<Dashboard> = json;
    export const panels: readonly (Panel<'timeseries', Graph.Options> | Panel<'table', Table.Options> | { type: 'row' })[] = json.panels;`;

test('the dashboard fits Grafana’s schema, unlike a wrong one with a wrong panel', () => {
  const wrong = json
    .replace('"enable": true', '"enable": "yes"')
    .replace('"placement": "bottom"', '"placement": "under"');
  const { folder, stdout } = compile('dashboard', 'tsconfig.json', {
    'ours.ts': typed(json),
    'wrong.ts': typed(wrong),
  });
  expect(stdout).toMatch(/"yes".*"under"/s);
  expect(stdout.split(/^(?=\S)/m).filter((error) => !error.startsWith(`${folder}/wrong.ts`))).toEqual([]);
});

test('every graph shows a legend that names its lines', () => {
  const graphs = JSON.parse(json).panels.filter(({ type }) => type === 'timeseries');
  const legends = graphs.map(({ options, targets }) => [options.legend.showLegend, targets[0].legendFormat]);
  expect(legends).toEqual(Array(10).fill([true, expect.stringContaining('{{')]));
});
