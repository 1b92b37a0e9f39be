const { getNodeAutoInstrumentations } = require('@opentelemetry/auto-instrumentations-node');

require('./node-sdk.cjs')(getNodeAutoInstrumentations());
