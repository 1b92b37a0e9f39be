const { getNodeAutoInstrumentations } = require('@opentelemetry/auto-instrumentations-node');
const { startNodeSDK } = require('@opentelemetry/sdk-node');

startNodeSDK({ instrumentations: getNodeAutoInstrumentations() });
