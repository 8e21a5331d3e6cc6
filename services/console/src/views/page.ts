/** A whole page. It has no script and fetches nothing, and its own policy holds it to that. */
import { createHash } from 'node:crypto';
import { type Content, html, Markup } from '../markup.ts';
import { STYLE } from './style.ts';

export const CONTENT_POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
  "base-uri 'none'",
  "form-action 'self'",
].join('; ');

export interface Page {
  title: string;
  navigation: Content;
  body: Content;
  /** A page that reloads hides its forms, so that nothing typed is lost. */
  refreshSeconds?: number | undefined;
}

export function renderPage({ title, navigation, body, refreshSeconds }: Page): string {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${CONTENT_POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        ${refreshSeconds && html`<meta http-equiv="refresh" content="${refreshSeconds}" />`}
        <title>${title} · Paceline</title>
        ${new Markup(`<style>${STYLE}</style>`)}
      </head>
      <body class="${refreshSeconds && 'watched'}">
        <nav>${navigation}</nav>
        <main id="main">${body}</main>
      </body>
    </html>`.text;
}
