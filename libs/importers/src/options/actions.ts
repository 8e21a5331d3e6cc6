/** The actions that a log names, checked against the campaign's. */
import { LIMITS, TAKE, traitsOf, VOID } from '@paceline/campaign';
import { quote, suggest } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { BadRow } from '../bad-row.ts';
import { detach } from '../input/text.ts';
import { headerKey } from '../tables/table.ts';

/** Past this many spellings, each new one is checked whenever it comes. */
const REMEMBERED = 10_000;

export interface LoggedAction {
  name: string;
  maxCost: number[];
  /** The rounds that offered it. */
  offers: number;
  /** Its costs by resource, as logged and as rounded, both in units. */
  logged: number[];
  rounded: number[];
}

function tidyName(cell: string): string {
  return cell.replaceAll('\0', '').trim().normalize();
}

export class Actions {
  private readonly bySpelling = new Map<string, LoggedAction>();
  private readonly byName = new Map<string, LoggedAction>();
  /** The totals of the actions that are not remembered. */
  private readonly others: LoggedAction;

  constructor(private readonly settings: Settings) {
    this.others = this.create('');
    for (const { name, maxCost } of settings.actions) this.byName.set(name.normalize(), this.create(name, maxCost));
    for (const name of settings.retired) this.byName.set(name.normalize(), this.create(name));
  }

  all(): LoggedAction[] {
    return [...this.byName.values(), this.others];
  }

  /** A name that is part of a header may differ in case and spacing, as headers do. */
  ofHeader(prefix: string, column: string): LoggedAction {
    const alike = this.settings.actions.filter(({ name }) => headerKey(name) === headerKey(prefix));
    return this.of(alike.length === 1 ? alike[0]!.name : prefix, column);
  }

  of(cell: string, column: string): LoggedAction {
    const known = this.bySpelling.get(cell);
    if (known) return known;
    const { actions } = this.settings;
    // An auction has one action, whatever the log calls it.
    const name = traitsOf(this.settings).bids && actions.length === 0 ? TAKE : detach(tidyName(cell));
    const action = this.byName.get(name) ?? this.admit(name, column);
    if (this.bySpelling.size < REMEMBERED && cell.length <= 2 * LIMITS.nameLength)
      this.bySpelling.set(detach(cell), action);
    return action;
  }

  private admit(name: string, column: string): LoggedAction {
    const listed = this.settings.actions.map((action) => action.name);
    if (name === '') throw new BadRow('is empty; name the action', column);
    if (name === VOID)
      throw new BadRow(`"${VOID}" always means doing nothing; remove the row or rename the action`, column);
    if (listed.length > 0) {
      throw new BadRow(
        `the campaign has no action ${quote(name)}; list it under actions, or ${suggest(name, listed)}`,
        column,
      );
    }
    if (name.length > LIMITS.nameLength)
      throw new BadRow(`is over ${LIMITS.nameLength} characters; shorten it`, column);
    if (this.byName.size >= REMEMBERED) return { ...this.others, name };
    const action = this.create(name);
    this.byName.set(name, action);
    return action;
  }

  private create(name: string, maxCost = this.settings.resources.map((resource) => resource.maxCost)): LoggedAction {
    return { name, maxCost, offers: 0, logged: maxCost.map(() => 0), rounded: maxCost.map(() => 0) };
  }
}
