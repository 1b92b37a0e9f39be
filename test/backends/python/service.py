"""Lives through twelve past minutes with the docs' recipe. Its arguments are when they begin, and where to export."""

import sys
from contextlib import suppress

from openfeature import api
from openfeature.evaluation_context import EvaluationContext
from openfeature.flag_evaluation import FlagResolutionDetails
from openfeature.provider.in_memory_provider import InMemoryFlag, InMemoryProvider
from opentelemetry import metrics
from opentelemetry.exporter.otlp.proto.http.metric_exporter import OTLPMetricExporter
from opentelemetry.sdk.metrics import MeterProvider
from opentelemetry.sdk.metrics.export import InMemoryMetricReader
from opentelemetry.sdk.resources import Resource

start, exporter, reader = int(sys.argv[1]), OTLPMetricExporter(sys.argv[2]), InMemoryMetricReader()
resource = Resource({"service.name": "python", "service.instance.id": "one"})
metrics.set_meter_provider(MeterProvider([reader], resource))


def evaluate(_flag, context):
    variant = "new" if int(context.targeting_key) % 2 else "old"
    return FlagResolutionDetails(variant, variant=variant)


api.set_provider(InMemoryProvider({"python": InMemoryFlag("old", {"old": "old", "new": "new"}, context_evaluator=evaluate)}))
sys.path.append(".")
from measure import measured

for minute in range(12):
    for user in range(200):
        with suppress(KeyError), measured("python", "old", EvaluationContext(str(user)), "/pay") as value:
            if value == "new" and user % 5 == 0:
                raise KeyError("stock")
    data = reader.get_metrics_data()
    for point in data.resource_metrics[0].scope_metrics[0].metrics[0].data.data_points:
        object.__setattr__(point, "start_time_unix_nano", start * 10**9)
        object.__setattr__(point, "time_unix_nano", (start + 60 * minute + 53) * 10**9)
    exporter.export(data)
