/** The pages of an audit as their reader sees them, with no browser. */
import { readAudit, statementText } from '@paceline/audit/reading';
import { readsOf } from '@paceline/console/reads';
import { parseHTML } from 'linkedom';

export const ADMIN = { signedIn: null, campaigns: null, mayChange: true };

const textOf = (node) => node?.textContent.replace(/\s+/g, ' ').trim();

export function parsed(html) {
  const { document } = parseHTML(html.replace(/<svg.*?<\/svg>/gs, '').replaceAll('<small>', ' <small>'));
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  return {
    text: (selector) => textOf(document.querySelector(selector)),
    texts: (selector) => all(selector).map(textOf),
    attributes: (selector, name) => all(selector).map((node) => node.getAttribute(name)),
    facts: Object.fromEntries(all('dt').map((topic) => [textOf(topic), textOf(topic.nextElementSibling)])),
    /** By heading. An empty cell is left out. */
    rows: (selector) =>
      all(`${selector} tbody tr`).map((row) =>
        Object.fromEntries(
          all('td', row).flatMap((cell) => (textOf(cell) ? [[cell.dataset.heading, textOf(cell)]] : [])),
        ),
      ),
  };
}

export const reading = (path, read, isBehind = false) =>
  readAudit(path, (db) => read(readsOf({ db, once: (_, work) => work() }, isBehind), db));

export function pageOf(path, address, query = {}) {
  return reading(path, (reads) => {
    const text = new URLSearchParams(query).toString();
    const statement = address === '/spend' ? statementText(path, reads.statementQuery(text, ADMIN)) : undefined;
    return parsed(reads.page(address, text, ADMIN, statement).html);
  });
}
