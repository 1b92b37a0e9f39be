export const CAPTURE_VALUES = ['plain', 'always', 'when-no-variant', 'never'] as const;
/** Oldest first. */
export const SEMCONV_VERSIONS = ['1.16', '1.29', '1.32', '1.33', '1.34', '1.40'] as const;
export const SIGNAL_NAMES = ['spanEvent', 'event', 'span', 'spanAttribute', 'metrics'] as const;
