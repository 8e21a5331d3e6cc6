/** What the dual keeps of each round that it waits to hear of: one row, however many actions the round had. */
import { type SavedSparseTable, SparseTable } from '@paceline/buffers';
import { traitsOf, VOID } from '@paceline/campaign';
import { codesOf, type SeenRound } from '@paceline/learners';
import { type Candidate, REASONS, type RoundDecided, type Settings } from '@paceline/schemas';

export interface OpenRound extends SeenRound {
  holding: boolean;
  /** With bandit feedback, each is null until known. */
  cost: number[] | null;
  reward: number | null;
  /** No lesson is to come, or none any more. */
  taught: boolean;
  /** What the client did instead of what was granted. */
  taken?: string | undefined;
  /** Where the learner makes forecasts, its cost is still to be taught, with or without its reward. */
  owesCost?: boolean;
}

export interface SavedWaiting {
  table: SavedSparseTable;
  decisions: Map<number, RoundDecided>;
}

/** A row's numbers are these, then a list by resource for each of the next, then the context's codes. NaN stands for null. */
const [HOLDING, TAUGHT, OWES_COST, REWARD, REASON, PROBABILITY, VALUE, LISTS] = [0, 1, 2, 3, 4, 5, 6, 7];
const [COST, PLANNED, AMOUNTS, MOST, PRICES, LIST_COUNT] = [0, 1, 2, 3, 4, 5];
const [ID, ACTION, TAKEN, ESTIMATES, TEXTS] = [0, 1, 2, 3, 4];
/** Estimates are kept for the granted option and this many of the best, in case one of those is taken instead. */
const ESTIMATES_KEPT = 8;

const orNull = (cell: number): number | null => (Number.isNaN(cell) ? null : cell);

/** Its reward as forecast, or else as stated. A round that is kept has that as its candidate's reward. */
export function worthOf(candidate: Candidate | undefined): number | null {
  return candidate?.expected?.reward ?? candidate?.reward ?? null;
}

function withoutForecasts(decision: RoundDecided): RoundDecided {
  const { choice } = decision;
  if (!choice.candidates[0]?.expected) return decision;
  return {
    ...decision,
    choice: {
      ...choice,
      candidates: choice.candidates.map((each) => ({ ...each, reward: worthOf(each), expected: null })),
    },
  };
}

/** A round that it gives out is a copy: hand it to `update` after changing it. */
export class Waiting {
  private readonly table: SparseTable;
  private readonly resources: number;
  /** Whole decisions, only where an outcome shows every option, since a learner then weighs them all. */
  private readonly decisions: Map<number, RoundDecided>;
  private readonly keepsWhole: boolean;
  private readonly hasEstimates: boolean;
  private readonly learnFrom: readonly string[];

  constructor(settings: Settings, saved?: SavedWaiting) {
    this.resources = settings.resources.length;
    this.learnFrom = settings.learnFrom;
    this.table = new SparseTable(LISTS + LIST_COUNT * this.resources + this.learnFrom.length, TEXTS, saved?.table);
    this.decisions = saved?.decisions ?? new Map();
    this.hasEstimates = traitsOf(settings).estimates;
    this.keepsWhole = traitsOf(settings).showsAll;
  }

  between(from: number, through: number): Iterable<number> {
    return this.table.between(from, through);
  }

  add(round: OpenRound): void {
    const { decision, planned } = round;
    const row = this.table.add(decision.round);
    this.writeNews(row, round);
    this.writeList(row, PLANNED, planned);
    this.writeInputs(row, decision);
    if (this.keepsWhole) this.decisions.set(decision.round, withoutForecasts(decision));
    else this.writeGrant(row, decision);
  }

  find(round: number): OpenRound | undefined {
    const row = this.table.rowOf(round);
    if (row < 0) return undefined;
    const { numbers, width } = this.table;
    const [cost, taken] = [this.readList(row, COST), this.table.texts[row * TEXTS + TAKEN]];
    return {
      decision: this.keepsWhole ? this.decisions.get(round)! : this.readGrant(row, round),
      planned: this.readList(row, PLANNED),
      holding: numbers[row * width + HOLDING] === 1,
      cost: Number.isNaN(cost[0]) ? null : cost,
      reward: orNull(numbers[row * width + REWARD]!),
      taught: numbers[row * width + TAUGHT] === 1,
      ...(taken && { taken }),
      owesCost: numbers[row * width + OWES_COST] === 1,
    };
  }

  /** What a round's forecast for an action rested on, if that was kept. */
  inputsOf(round: number, action: string): number[] | undefined {
    const { numbers, texts, width } = this.table;
    const row = this.table.rowOf(round);
    if (!this.hasEstimates) return [...numbers.subarray((row + 1) * width - this.learnFrom.length, (row + 1) * width)];
    return new Map(JSON.parse(texts[row * TEXTS + ESTIMATES]!) as [string, number[]][]).get(action);
  }

  /** Keeps a round's changes, or lets it go once it has nothing more to tell. */
  update(round: OpenRound): void {
    const row = this.table.rowOf(round.decision.round);
    if (round.holding || !round.taught || round.owesCost) return this.writeNews(row, round);
    this.table.remove(row);
    this.decisions.delete(round.decision.round);
  }

  save(): SavedWaiting {
    return { table: this.table.save(), decisions: this.decisions };
  }

  private writeNews(row: number, { holding, taught, reward, cost, taken = '', owesCost = false }: OpenRound): void {
    const { numbers, texts, width } = this.table;
    texts[row * TEXTS + TAKEN] = taken;
    numbers[row * width + HOLDING] = Number(holding);
    numbers[row * width + TAUGHT] = Number(taught);
    numbers[row * width + OWES_COST] = Number(owesCost);
    numbers[row * width + REWARD] = reward ?? NaN;
    this.writeList(row, COST, cost);
  }

  private writeInputs(row: number, { context, choice: { candidates }, granted }: RoundDecided): void {
    const { numbers, texts, width } = this.table;
    if (!this.hasEstimates)
      return numbers.set(codesOf(this.learnFrom, context), (row + 1) * width - this.learnFrom.length);
    const kept = candidates[0]?.estimate
      ? candidates.filter((_, index) => index < ESTIMATES_KEPT || index === granted)
      : null;
    texts[row * TEXTS + ESTIMATES] = kept
      ? JSON.stringify(kept.map(({ action, reward, estimate }) => [action, [reward, ...estimate!]]))
      : '[]';
  }

  private writeGrant(row: number, { id, choice, granted, reason, probability, amounts }: RoundDecided): void {
    const { numbers, texts, width } = this.table;
    const { action, cost } = choice.candidates[granted] ?? { action: VOID, cost: null };
    texts[row * TEXTS + ID] = id;
    texts[row * TEXTS + ACTION] = action;
    numbers[row * width + REASON] = REASONS.indexOf(reason);
    numbers[row * width + PROBABILITY] = probability;
    numbers[row * width + VALUE] = worthOf(choice.candidates[granted]) ?? NaN;
    this.writeList(row, AMOUNTS, granted < 0 ? null : amounts);
    this.writeList(row, MOST, cost);
    this.writeList(row, PRICES, choice.prices);
  }

  /** The decision as if the granted candidate had been the only one. For a void round, that candidate stands for void. */
  private readGrant(row: number, round: number): RoundDecided {
    const { numbers, texts, width } = this.table;
    const probability = numbers[row * width + PROBABILITY]!;
    const reward = orNull(numbers[row * width + VALUE]!);
    const candidates = [
      {
        action: texts[row * TEXTS + ACTION]!,
        probability,
        cost: this.readList(row, MOST),
        reward,
        mean: null,
        toll: null,
        expected: null,
        estimate: null,
      },
    ];
    return {
      id: texts[row * TEXTS + ID]!,
      round,
      choice: {
        candidates,
        voidRank: 1,
        voidProbability: 1 - probability,
        prices: this.readList(row, PRICES),
        draw: 0,
        conditions: null,
        highestBid: null,
      },
      wanted: 0,
      granted: 0,
      probability,
      reason: REASONS[numbers[row * width + REASON]!]!,
      limitingResource: -1,
      amounts: this.readList(row, AMOUNTS),
      context: null,
      limit: null,
      limitingCap: null,
      caps: null,
      capped: null,
      keptBack: null,
      unbooked: null,
    };
  }

  private writeList(row: number, list: number, values: readonly number[] | null): void {
    const at = row * this.table.width + LISTS + list * this.resources;
    for (let i = 0; i < this.resources; i++) this.table.numbers[at + i] = values ? values[i]! : NaN;
  }

  private readList(row: number, list: number): number[] {
    const at = row * this.table.width + LISTS + list * this.resources;
    const values = new Array<number>(this.resources);
    for (let i = 0; i < this.resources; i++) values[i] = this.table.numbers[at + i]!;
    return values;
  }
}
