// The thresholds of the verdict and of blame, each with its reason.

/** The chance of a wrong verdict that is accepted, however often one asks. */
export const RISK = 0.01;
/** A confidence sequence is narrowest at one size of the data: a few times this many requests, or this many failures. */
export const TUNED_FOR = { requests: 500, failures: 5 };
/** So many standard errors are sure. With 16 cohorts a side, that is Student's 99.5%. */
export const SURE_Z = 2.8;
/** So many standard errors are a sign of harm. */
export const SIGN_Z = 2;
/** The cap is so many times the tolerance. To go on, the requests must rule out more. */
export const CAP_TIMES = 5;
/** Where more than this share of the requests end in one way, the others say little of what is usual. */
export const MOSTLY = 0.5;

/** A burst, or the start of harm, can fall into two minutes. */
export const WORST_MINUTES = 2;
/** The latest minutes are slices of their own, so that a good past dilutes neither a large harm nor a small one. */
export const LATEST_MINUTES = { short: 3, long: 8 };
/** Harm may take so many minutes to show. */
export const MIN_MINUTES = 5;
/** A cold cache may take so many minutes to fill. */
export const WARM_UP_MINUTES = 5;
/** An export may come every two minutes. */
export const MAX_GAP_MINUTES = 3;
/** A step is compared with at most an hour before it. A third of that is the least that shows how the service varies. */
export const BEFORE_MINUTES = { most: 60, least: 20 };
/** The time before a step is cut into pieces of so many minutes. The first piece after it shows what began with it. */
export const PIECE_MINUTES = 6;
/** Requests have stopped if there is none where so many were due. Chance does that once in 20,000 times. */
export const MISSED_REQUESTS = 10;
