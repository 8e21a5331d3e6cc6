/**
 * Every constant of the adaptive preset. None has a unit of money or of reward.
 *
 * A grain is the size of the payment that a random unit of spend belongs to. Chance moves the spend of a limit of n
 * grains by 1/√n of it, and most time scales follow from that.
 */

// The allowance

/** Spend aims within this share of the limit of its plan, so that a surge leaves it within 1%. Traffic comes in clumps, so chance is never taken as less. */
export const BAND = 0.008;
/** A gap is closed over this many times what chance makes of it, or this many delays. Faster would only shake the price. */
export const CATCH_UP = 3.5;
/** But it is closed within this share of the plan, however few things the limit buys. */
export const LONGEST_CATCH_UP = 0.3;
/** Catching up early raises the rate by at most this share, so that no burst follows a pause. Nor does the rate fall under it. */
export const MOST_HASTE = 0.3;
/** On plan, the latest traffic may spend the exponential of this more or less than allowed. Most swings pass, and a steady price earns the most. */
export const TOLERANCE = 0.7;
/** A gap as large as chance also raises the logarithm of the price by this, and others by their square. It settles what a rate cannot: requests that are all alike. */
export const PUSH = 0.15;
/** A key's push is this, and in proportion to its gap. Keys that compete for a request have nearly one price, and the furthest behind should win. */
export const KEY_PUSH = 0.3;
/** Spend rests this share of the limit behind the plan, since a surge moves it faster than any lull. */
export const REST_BEHIND = 0.0015;
/** A minimum runs up to this share of itself ahead of the plan, in case traffic falls. */
export const MIN_AHEAD = 0.07;
/** A target sets aside this many standard deviations of its whole period's luck. The last of that luck cannot be made up. */
export const TARGET_MARGIN = 0.5;
/** While nothing is known, one request may take this share of the budget. */
export const STAKE = 0.005;

// The price

/** A curve has this many bins above zero, which makes the finest 3% wide. */
export const BINS = 128;
/** The long run is this many times as long as a gap takes to close. */
export const MEMORY = 1.3;
/** The latest traffic is this share of the horizon. A jump in traffic moves spend off the plan by about as much of the budget. */
export const RECENT_MEMORY = 0.007;
/** It also spans this many grains, or it would be mostly chance. */
export const RECENT_GRAINS = 20;
/** Forecasts improve with age, so only the latest one in this many of the requests so far stand for those to come. */
export const LATEST = 6;
/** The first requests are taken to come after a wait for this many, so that a burst at launch is not taken to last. */
export const OPENING_REQUESTS = 100;
/** With slack and a learned plan, the demand to come is kept from this many points of a period. */
export const PARTS = 24;
/** There, each period counts this much of the one after it. */
export const PERIOD_KEPT = 0.9;
/** With slack, a price is averaged over this many degrees of luck. */
export const LUCKS = 16;
/** Prices are solved at least this many times over the horizon. */
export const SOLVES = 4000;
/** Anything fitted is fitted again after this many requests, or once one part in this many of its evidence is new. */
export const REFRESH = 64;

// Every forecast

/** So many payments, wins or lessons are only a hint. A prior counts as this many, and so does what is kept after a change. */
export const FEW = 10;
/** An average that should follow a trend is over about this many. */
export const AVERAGED = 500;
/** So many are enough for a whole curve, and older ones fade. */
export const EVIDENCE = 3000;
/** Errors that add up to this many standard deviations mean that an action or a market has changed. */
export const CHANGE = 25;
/** Each counts only beyond this, so that chance sets the test off about once in 100,000 lessons. */
export const CHANGE_SLACK = 0.2;
/** Chance is taken to go this many standard deviations at most. One outlier counts for no more. */
export const MOST_DEVIATIONS = 4;
/** The likely cost of open grants is raised by this factor, since no later round can make up for an error at the end. */
export const OPEN_MARGIN = 1.15;
/** An auction's rises to this with the share of the budget that is bid unseen, since the market may have moved meanwhile. */
export const MOST_OPEN_MARGIN = 1.5;

// Auctions

/** Bids are counted in levels this wide in their logarithm, which is as fine as shading needs. */
export const LEVEL_WIDTH = 0.02;
/** A ladder has a rung for every so many levels, which bounds the work for a request. */
export const RUNG_LEVELS = 8;
/** It reaches at least this many levels down: a factor of 3,000. */
export const REACH = 400;
/** At first price, a band of rewards is this wide in their logarithm. Narrower ones would have too few wins each. */
export const BAND_WIDTH = 0.6;
/** Bidding slows so as to leave this share of what holds tie up, or the ledger would cut the best bids with the rest. */
export const HOLD_ROOM = 0.9;
/** A chance of winning rests on at least this many bids. */
export const LEAST_POOL = 14;
/** This share of a win is imagined wherever none has been seen, so that a price moves into the unknown by degrees. */
export const IMAGINED = 0.2;
/** Until a first win is heard, silent bids may pass the plan by this many of the highest. That finds a market that sells one time in twenty. */
export const BLIND_BIDS = 100;
/** They get that far only after this long, since the wins may just be late. */
export const BLIND_MS = 6 * 3_600_000;
/** Later, an unusual silence gets trial bids for this share of the allowance. They tell a stall from a market that has moved. */
export const QUIET_STAKE = 0.25;
/** This share of first-price bids is moved at random, or only the bids in use would be known. */
export const JITTER_SHARE = 0.1;
/** They are moved by up to this in their logarithm. */
export const JITTER = 0.3;

// Actions

/** An action's weight is (1 + z²/this)⁻³ at z standard errors from the best: like a normal curve, with a tail that forgives bad luck. */
export const SPREAD = 1.5;
/** Full feedback needs no exploring. This share of the doubt only makes the mixture move smoothly with the price. */
export const FULL_FEEDBACK_DOUBT = 0.3;
/** Doubt never falls below this share of the reward, so that the price can still split a tie. */
export const LEAST_DOUBT = 0.001;
/** With no evidence, the doubt is this share of the top reward, which is the most that a standard deviation can be. */
export const WIDEST_DOUBT = 0.5;
/** Lessons fade over as many as there have been, and at least this many, so an action that was written off is tried again. */
export const LEAST_LESSONS = 200;
/** At first, all the names of a context are taken to explain this share of the noise. Most explain little. */
export const PRIOR_SIGNAL = 0.1;
/** A context's numbers fall in this many levels by rank, for effects that are not a line. */
export const NUMBER_BANDS = 6;
/** Before any evidence, a caller's estimates are taken to be off by about this share. */
export const ESTIMATE_ERROR = 0.3;
/** At most this many categories of one name, or actions that a campaign does not list, are learned apart. That bounds memory. */
export const MOST_NAMES = 1000;
/** So does this many numbers in a model of context, which is 8 MB. */
export const MOST_NUMBERS = 2 ** 20;
