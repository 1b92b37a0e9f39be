// Every constant of the verdict, with its reason.

// Intervals.
/** The chance of a wrong verdict that is accepted, however often one asks. */
export const RISK = 0.01;
/** A confidence sequence is narrowest at one size of the data: a few times this many requests, or this many failures. */
export const TUNED_FOR = { requests: 500, failures: 5 };
/** A verdict must also hold under so many standard errors of the users. With 16 cohorts a side, that is Student's 99.5%. */
export const SURE_ERRORS = 2.8;
/** So many standard errors are a sign of harm: too little for `worse`, and too much for `fine`. */
export const SIGN_ERRORS = 2;
/** Where no cohorts tell how unlike two sets of users are, harm must surely be over this share of the baseline's level. */
export const NEVER_ALIKE = 0.05;

// Users.
/** Fewer cohorts say too little of how much users differ. */
export const MIN_COHORTS = 8;
/** "A few users" are those of so many cohorts. They have the harm if they have this share of it. Real
 * clients are often broken, but seldom fail so large a share of all requests. */
export const FEW_USERS = { cohorts: 2, share: 0.75, errors: 0.05 };
/** A design effect above this is no chance: 16 cohorts of users who are alike show it about once in 100 times. */
export const USERS_DIFFER = 2;

// Minutes.
/** A burst, or the start of harm, can fall into two minutes. So many of the worst are trimmed before `worse`. */
export const WORST_MINUTES = 2;
/** The latest minutes are slices of their own, so that a good past dilutes neither a large harm nor a small one. */
export const LATEST_MINUTES = { short: 3, long: 8 };
/** Harm may take a while to show, and slowness to pass. So a verdict on either needs so many minutes. */
export const MIN_MINUTES = 5;
/** Slowness that falls may be a warm-up for so many minutes. */
export const WARM_UP_MINUTES = 10;
/** An export may come every two minutes. */
export const MAX_GAP_MINUTES = 3;

// Shares.
/** A share has changed if it has moved by this part of itself, and by so many standard errors. */
export const SHARE_CHANGE = { part: 0.15, errors: 3.5 };
/** The median of a standard normal variable's square. */
export const MEDIAN_SQUARE = 0.455;
/** A variant is gone if it has had no request where so many were due. Chance does that once in 20,000 times. */
export const MISSED_REQUESTS = 10;

// Measures.
/** The open requests that move over to a variant may be so many times those that are seen to leave or to be under way. */
export const MOVING_OVER = 3;
/** Past this share of what ends, a side's open requests are draining, as after its share was lowered. */
export const DRAINING = 0.1;
/** Where more than this share of the requests fail, the others say little of what is usual. */
export const MOSTLY = 0.5;
/** Buckets are coarse, so times are taken to vary by at least this share of their mean. */
export const MIN_TIME_SPREAD = 0.3;
/** The last bucket has no upper bound, and is taken to end at so many times its lower one. */
export const LAST_BUCKET_TIMES = 3;
/** The tail begins at so many times this quantile of the baseline's times. */
export const TAIL = { quantile: 0.95, times: 2 };

// Switches.
/** A switch is compared without routes if the share of requests that have none has moved by this much. */
export const ROUTES_CHANGE = 0.1;
/** A switch is compared with at most an hour before it. A third of that is the least that shows how the service varies. */
export const BEFORE_MINUTES = { most: 60, least: 20 };
/** Harm is put down to a switch only if it shows within so many minutes. The time before is cut into pieces as long. */
export const SWITCH_MINUTES = 6;

// Blame.
/** A share has risen if its odds have grown so many times, as from 50% to 60%. Chosen users come and go by less. */
export const RISE_ODDS = 1.4;
/** A gap has grown if it is larger by this share of itself, and by the tolerance. */
export const GAP_GROWTH = 0.5;
/** A gap is down to its users if the flag's requests as a whole show less than this part of it. */
export const USERS_PART = 0.5;
/** Two flags are read by the same requests if their totals are within this share of each other. */
export const SAME_REQUESTS = 0.15;
