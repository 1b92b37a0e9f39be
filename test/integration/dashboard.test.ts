import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const json = readFileSync('examples/grafana/dashboard.json', 'utf8');

/** Grafana publishes its schema as TypeScript types, so the compiler does the check. Returns its complaints. */
function checkAgainstSchema(dashboard) {
  const folder = '.cache/dashboard';
  const panels = '@grafana/schema/dist/esm/raw/composable';
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    `${folder}/check.ts`,
    `import type { Dashboard } from '@grafana/schema';
    import type * as Graph from '${panels}/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen';
    import type * as Table from '${panels}/table/panelcfg/x/TablePanelCfg_types.gen';

    // JSON has an enum's values, and not its members.
    type Json<T> = T extends string ? \`\${T}\` : T extends number ? number : T extends object ? { readonly [K in keyof T]: Json<T[K]> } : T;
    // Grafana fills in the options that a panel leaves out.
    type Panel<Type, Options> = { type: Type; options?: Json<Partial<Options>> };

    const json = ${dashboard.trim()} as const;
    export const dashboard: Json<Dashboard> = json;
    export const panels: readonly (Panel<'timeseries', Graph.Options> | Panel<'table', Table.Options> | { type: 'row' })[] = json.panels;`,
  );
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ extends: '../../tsconfig.json', include: ['*.ts'] }));
  const { status, stdout } = spawnSync('npx', ['tsc', '-p', folder], { encoding: 'utf8' });
  return status === 0 ? '' : stdout || 'tsc failed';
}

test('the dashboard fits Grafana’s schema', () => expect(checkAgainstSchema(json)).toBe(''));

test('the check finds a wrong dashboard and a wrong panel', () => {
  const wrong = json
    .replace('"enable": true', '"enable": "yes"')
    .replace('"placement": "bottom"', '"placement": "under"');
  expect(checkAgainstSchema(wrong)).toMatch(/"yes".*"under"/s);
});

test('every graph shows a legend that names its lines', () => {
  const graphs = JSON.parse(json).panels.filter(({ type }) => type === 'timeseries');
  const legends = graphs.map(({ options, targets }) => [options.legend.showLegend, targets[0].legendFormat]);
  expect(legends).toEqual(Array(10).fill([true, expect.stringContaining('{{')]));
});
