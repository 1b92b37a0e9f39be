import { PanelBuilder as TablePanel } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as GraphPanel } from '@grafana/grafana-foundation-sdk/timeseries';
import {
  DashboardBuilder,
  DatasourceVariableBuilder,
  QueryVariableBuilder,
  RowBuilder,
  VariableRefresh,
  VariableSort,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder, PromQueryFormat } from '@grafana/grafana-foundation-sdk/prometheus';
import { CHOSEN, errorRate, gained, KEY, latency, ranking, split, VARIANT } from './queries.js';

const datasource = { type: 'prometheus', uid: '${datasource}' };
const EVALUATIONS = 'feature_flag_evaluation_requests_total';
const ERRORS = 'feature_flag_evaluation_error_total';
const PROVIDER = 'feature_flag_provider_name';

const target = (expr: string): DataqueryBuilder => new DataqueryBuilder().datasource(datasource).refId('A').expr(expr);

function graph(title: string, unit: string, legend: string[], expr: string): GraphPanel {
  const legendFormat = legend.map((label) => `{{${label}}}`).join(' ');
  return new GraphPanel()
    .title(title)
    .datasource(datasource)
    .unit(unit)
    .min(0)
    .span(8)
    .height(8)
    .withTarget(target(expr).range().legendFormat(legendFormat));
}

function table(title: string, unit: string, expr: string): TablePanel {
  return new TablePanel()
    .title(title)
    .datasource(datasource)
    .unit(unit)
    .span(12)
    .height(8)
    .withTarget(target(expr).instant().format(PromQueryFormat.Table))
    .withTransformation({ id: 'organize', options: { excludeByName: { Time: true } } });
}

function variable(name: string, series: string, label: string): QueryVariableBuilder {
  return new QueryVariableBuilder(name)
    .datasource(datasource)
    .query(`label_values(${series}, ${label})`)
    .refresh(VariableRefresh.OnTimeRangeChanged)
    .sort(VariableSort.AlphabeticalAsc);
}

const missing = `sort_desc(${gained(KEY, ERRORS, ['error_type="flag_not_found"'], '1h')} > 0)`;
const readyLabels = ['instance', 'feature_flag_provider_domain'];
const ready = `max by (${readyLabels}) (feature_flag_provider_ready{job=~"$job"})`;
const changed = ['feature_flag_provider_event="configuration_changed"'];
const changes = gained(PROVIDER, 'feature_flag_provider_events_total', changed);

export const dashboard = new DashboardBuilder('Feature flags')
  .uid('openfeature-otel-hooks')
  .description('Counts and rates are of the five minutes before each point.')
  .time({ from: 'now-6h', to: 'now' })
  .refresh('1m')
  .withVariable(new DatasourceVariableBuilder('datasource').type('prometheus'))
  .withVariable(variable('job', EVALUATIONS, 'job').multi(true).includeAll(true).allValue('.*'))
  .withVariable(variable('flag', `${EVALUATIONS}{job=~"$job"}`, KEY))
  .withRow(new RowBuilder('All flags'))
  .withPanel(table('Gap in error rate between a flag’s variants', 'percentunit', ranking()))
  .withPanel(table('Missing flags in the last hour', 'short', missing))
  .withPanel(graph('Evaluations in 5 minutes', 'short', [KEY], gained(KEY, EVALUATIONS)))
  .withPanel(
    graph('Failed evaluations in 5 minutes', 'short', [KEY, 'error_type'], gained(`${KEY}, error_type`, ERRORS)),
  )
  .withPanel(graph('Provider ready', 'bool', readyLabels, ready))
  .withRow(new RowBuilder('Flag $flag'))
  .withPanel(graph('Variant split', 'percentunit', [VARIANT], split()).span(12))
  .withPanel(
    graph('Configuration changes in 5 minutes', 'short', [PROVIDER], changes)
      .description('Of any flag, once for each replica. The split shows which of them touched this flag.')
      .span(12),
  )
  .withPanel(graph('Median latency', 's', [VARIANT], latency(0.5)))
  .withPanel(graph('p95 latency', 's', [VARIANT], latency(0.95)))
  .withPanel(graph('Error rate', 'percentunit', [VARIANT], errorRate(VARIANT, [CHOSEN])))
  .build();

// The builder gives every row the id 0, and the panels none.
dashboard.panels?.forEach((panel, index) => (panel.id = index + 1));
