/** Tells a page of an API's answer, whose list holds the rows, from a row that has a list in it. */
import { isObject } from '@paceline/schemas/json';

const PAGING =
  /pag(?:e|ing|ination)|cursor|^(?:_?(?:meta(?:data)?|links)|(?:has_?)?(?:more|next|prev(?:ious)?)(?:_?(?:token|url|link))?|(?:first|last)_id|total(?:_?count)?|count|offset|limit|object|kind|ok|status|errors)$/i;

/** Whether it has one list of objects, at any depth, and nothing else but what pages have. */
export function isPage(value: unknown): boolean {
  while (isObject(value)) {
    const [entry, other] = Object.entries(value).filter(([key]) => !PAGING.test(key));
    value = other ? undefined : entry?.[1];
  }
  return Array.isArray(value) && value.every(isObject);
}

export function isPageText(line: string): boolean {
  try {
    return isPage(JSON.parse(line));
  } catch {
    return false;
  }
}
