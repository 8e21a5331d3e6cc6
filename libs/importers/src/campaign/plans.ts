/** Replaces each `plan: { file }` with the weights in that file. */
import { type Path, type PlanDocument, type Revision, SettingsError } from '@paceline/campaign';
import { InputError } from '@paceline/messages';
import type { Draft } from './draft.ts';
import { type PlanContext, PlanFile } from './plan-file.ts';

interface Holder {
  plan?: PlanDocument;
}

async function fileOf({ plan }: Holder, path: Path, draft: Draft, context: PlanContext): Promise<PlanFile | undefined> {
  if (typeof plan !== 'object' || plan.file === undefined) return undefined;
  draft.check(() => {
    if (Object.keys(plan).length > 1) throw new SettingsError(path, 'needs exactly one of weights, hours and file');
  });
  const key = [...path, 'file'];
  const file = draft.locate(plan.file, key);
  return PlanFile.read(file, context).catch((error: unknown) =>
    draft.check(() => {
      const isMissing = error instanceof InputError && error.message.includes('no such file');
      throw isMissing ? new SettingsError(key, error.message) : error;
    }),
  );
}

export async function inlinePlans(document: Revision, draft: Draft, context: PlanContext): Promise<void> {
  const inline = (holder: Holder, path: Path, file: PlanFile, resource?: string): void => {
    holder.plan = file.planFor(resource);
    draft.noteInlined(path, (below) => file.place(below[1]));
  };
  const shared = await fileOf(document, ['plan'], draft, context);
  if (shared?.isShared) inline(document, ['plan'], shared);
  else if (shared) {
    delete document.plan;
    if (!context.campaign)
      for (const name of shared.resources) document.resources = { [name]: {}, ...document.resources };
  }
  for (const [name, resource] of Object.entries(document.resources ?? {})) {
    const path = ['resources', name, 'plan'];
    const takesShared = !shared?.isShared && context.campaign?.resources[name]?.pace !== false;
    const file = resource.plan ? await fileOf(resource, path, draft, context) : takesShared ? shared : undefined;
    if (file) inline(resource, path, file, name);
  }
}
