// The searches and queries, read from where users read them.
import { readFileSync } from 'node:fs';
import { codeBlocks, titleOf } from '../support/docs.js';

/** By the comment on their first line. */
const titled = (language) => Object.fromEntries(codeBlocks(language).map(({ code }) => [titleOf(code), code]));

export const logsql = titled('logsql');

const dashboard = JSON.parse(readFileSync('examples/grafana/dashboard.json', 'utf8'));
const filled = (query) => query.replaceAll('$flag', 'fib-algorithm').replaceAll(/\$\w+/g, '.*');

const SERVICE = 'job="fibonacci", deployment_environment_name="production"';

/** Those of the docs, and the dashboard's by their panel's title. */
export const promql = {
  ...titled('promql'),
  ...Object.fromEntries(
    dashboard.panels.flatMap(({ title, targets = [] }) => targets.map(({ expr }) => [`Panel: ${title}`, filled(expr)])),
  ),
};

/** A query as the docs say to change it: for another service, and for names with no unit. */
export function adapted(title, { service = SERVICE, unit = '_seconds' }) {
  const query = promql[title].replaceAll(SERVICE, service);
  return title.startsWith('Panel') ? query : query.replaceAll('duration_seconds', `duration${unit}`);
}

/** The queries that mark the graphs, by name. */
export const marks = Object.fromEntries(dashboard.annotations.list.map(({ name, expr }) => [name, filled(expr)]));

/** The series and the label that each of the dashboard's menus lists. */
export const menus = dashboard.templating.list
  .filter(({ type }) => type === 'query')
  .map(({ query }) => /^label_values\((.+), (\w+)\)$/.exec(filled(query)).slice(1));

/** The searches for one backend, each with what it is said to find. */
export const searchesIn = (backend) =>
  [
    ...readFileSync('docs/backends.md', 'utf8').matchAll(
      new RegExp(`^\\| ${backend} +\\| \`(.+?)\` +\\| (.+?) +\\|`, 'gm'),
    ),
  ].map(([, search, finds]) => [search, finds]);
