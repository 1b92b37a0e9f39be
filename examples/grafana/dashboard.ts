import { PanelBuilder as TablePanel } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as GraphPanel } from '@grafana/grafana-foundation-sdk/timeseries';
import { LegendDisplayMode, LegendPlacement, VizLegendOptionsBuilder } from '@grafana/grafana-foundation-sdk/common';
import {
  AnnotationQueryBuilder,
  DashboardBuilder,
  DatasourceVariableBuilder,
  QueryVariableBuilder,
  RowBuilder,
  VariableRefresh,
  VariableSort,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder, PromQueryFormat } from '@grafana/grafana-foundation-sdk/prometheus';
import {
  configurationChanged,
  configurationChanges,
  ENVIRONMENT,
  errorRate,
  gained,
  KEY,
  latency,
  meanTime,
  MENUS,
  openRequests,
  PICKED,
  PROVIDER,
  ranking,
  requests,
  split,
  splitChanged,
  VARIANT,
} from './queries.js';

const datasource = { type: 'prometheus', uid: '${datasource}' };
const EVALUATIONS = 'feature_flag_evaluation_requests_total';
const ERRORS = 'feature_flag_evaluation_error_total';
const RANKING = 'The verdicts of openfeature-otel-hooks watch, worst first. Without that command, this is empty.';

const target = (expr: string): DataqueryBuilder => new DataqueryBuilder().datasource(datasource).refId('A').expr(expr);
/** Names a line or a mark. A label that is absent leaves no text. */
const nameBy = (labels: string[]): string => [...labels, ...ENVIRONMENT].map((label) => `{{${label}}}`).join(' ');

function graph(title: string, unit: string, legend: string[], expr: string): GraphPanel {
  return new GraphPanel()
    .title(title)
    .datasource(datasource)
    .unit(unit)
    .min(0)
    .legend(
      new VizLegendOptionsBuilder()
        .showLegend(true)
        .displayMode(LegendDisplayMode.List)
        .placement(LegendPlacement.Bottom),
    )
    .span(8)
    .height(8)
    .withTarget(target(expr).range().legendFormat(nameBy(legend)));
}

function table(title: string, expr: string): TablePanel {
  return new TablePanel()
    .title(title)
    .datasource(datasource)
    .unit('short')
    .span(8)
    .height(8)
    .withTarget(target(expr).instant().format(PromQueryFormat.Table))
    .withTransformation({ id: 'organize', options: { excludeByName: { Time: true } } });
}

/** Marks the graphs wherever the query has a value. */
function marks(name: string, color: string, expr: string, textFormat: string): AnnotationQueryBuilder {
  const builder = new AnnotationQueryBuilder().name(name).datasource(datasource).iconColor(color).enable(true);
  // These fields belong to the Prometheus data source, and the builder has no methods for them.
  Object.assign(builder.build(), { expr, step: '60s', titleFormat: name, textFormat });
  return builder;
}

function variable(name: string, series: string, label: string): QueryVariableBuilder {
  return new QueryVariableBuilder(name)
    .datasource(datasource)
    .query(`label_values(${series}, ${label})`)
    .refresh(VariableRefresh.OnTimeRangeChanged)
    .sort(VariableSort.AlphabeticalAsc);
}

const missing = `sort_desc(${gained([KEY], [ERRORS], ['error_type="flag_not_found"'], 60)} > 0)`;
const readyLabels = ['instance', 'feature_flag_provider_domain'];
const ready = `max by (${[...ENVIRONMENT, ...readyLabels].join(', ')}) (feature_flag_provider_ready{${PICKED}})`;
const menus = MENUS.map((label) => variable(label, EVALUATIONS, label).multi(true).includeAll(true).allValue('.*'));

export const dashboard = new DashboardBuilder('Feature flags')
  .uid('openfeature-otel-hooks')
  .description('Counts and rates are of the five minutes before each point.')
  .time({ from: 'now-6h', to: 'now' })
  .refresh('1m')
  .variables([
    new DatasourceVariableBuilder('datasource').type('prometheus'),
    ...menus,
    variable('flag', `${EVALUATIONS}{${PICKED}}`, KEY),
  ])
  .annotation(marks('Split of the flag changed', 'orange', splitChanged(), `More requests get ${nameBy([VARIANT])}`))
  .annotation(marks('Provider configuration changed', 'blue', configurationChanged(), nameBy([PROVIDER])))
  .withRow(new RowBuilder('All flags'))
  .withPanel(table('Flags to blame', ranking()).description(RANKING).span(16))
  .withPanel(table('Missing flags in the last hour', missing))
  .withPanel(graph('Evaluations in 5 minutes', 'short', [KEY], gained([KEY], [EVALUATIONS])))
  .withPanel(
    graph('Failed evaluations in 5 minutes', 'short', [KEY, 'error_type'], gained([KEY, 'error_type'], [ERRORS])),
  )
  .withPanel(graph('Provider ready', 'bool', readyLabels, ready))
  .withRow(new RowBuilder('Flag $flag'))
  .withPanel(graph('Variant split', 'percentunit', [VARIANT], split()).span(12))
  .withPanel(
    graph('Configuration changes in 5 minutes', 'short', [PROVIDER], configurationChanges())
      .description('Of any flag, once for each replica. The split shows which of them touched this flag.')
      .span(12),
  )
  .withPanel(graph('Mean latency of the successes', 's', [VARIANT], meanTime()))
  .withPanel(graph('p95 latency, once the flag is split', 's', [VARIANT], latency(0.95)))
  .withPanel(graph('Error rate', 'percentunit', [VARIANT], errorRate()))
  .withPanel(graph('Requests in 5 minutes', 'short', [VARIANT], requests([VARIANT])).span(12))
  .withPanel(
    graph('Open requests', 'short', [VARIANT], openRequests())
      .description('A line that keeps rising is a variant that hangs.')
      .span(12),
  )
  .build();

// The builder gives every row the id 0, and the panels none.
dashboard.panels?.forEach((panel, index) => (panel.id = index + 1));
