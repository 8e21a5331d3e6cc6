/** How the entries that change a campaign's terms change its settings and its plan, in whatever follows them. */
import { periodSettings, type Plan, planOf, revisePlan, settingsAfter, withBudgets } from '@paceline/campaign';
import type { Entry, Settings } from '@paceline/schemas';

/** Says whether it changed them. */
export function followTerms(terms: { settings: Settings; plan: Plan }, entry: Entry): boolean {
  if (entry.type === 'PeriodBegan') {
    terms.settings = periodSettings(terms.settings, entry);
    terms.plan = planOf(terms.settings);
  } else if (entry.type === 'CampaignRevised') {
    terms.settings = settingsAfter(terms.settings, entry);
    if (entry.replans) terms.plan = revisePlan(terms.plan, terms.settings, entry.position, entry.spent);
  } else if (entry.type === 'CarriedChanged' && entry.replan) {
    terms.settings = withBudgets(terms.settings, entry.budgets);
    terms.plan = revisePlan(terms.plan, terms.settings, entry.replan.position, entry.replan.spent);
  } else return false;
  return true;
}
