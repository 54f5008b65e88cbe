// What all pages share: colours for light and dark, and a policy that lets them load nothing.
import { createHash } from "node:crypto";
import { markup, Markup } from "./markup.js";

const SHARED_STYLE = markup`
:root { color-scheme: light dark; --page: #fff; --ink: #1b2027; --faint: #59636e; --rule: #dde1e6; --mark: #2563b8; --chosen: #c8510b }
@media (prefers-color-scheme: dark) {
  :root { --page: #14171c; --ink: #e6e9ee; --faint: #9aa4b1; --rule: #313842; --mark: #6aa9f5; --chosen: #f5a05a }
}
body { max-width: 66rem; margin: 0 auto; padding: 1.5rem 1rem; background: var(--page); color: var(--ink); font: 1rem/1.5 system-ui, sans-serif }
h1 { margin: 0; font-size: 1.5rem; overflow-wrap: anywhere }
h2 { margin: 0; font-size: 1.1rem }
p { margin: .25rem 0; color: var(--faint); overflow-wrap: anywhere }
`;

interface Page {
  readonly title: string;
  readonly style: Markup;
  readonly body: Markup;
  /** The only script that may run. It is not escaped, so it must hold nothing from a user's file. */
  readonly script?: string;
}

export function wholePage({ title, style, body, script }: Page): string {
  const hash = script && createHash("sha256").update(script).digest("base64");
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'${hash ? markup`; script-src 'sha256-${hash}'` : ""}">
<title>${title}</title>
<style>${SHARED_STYLE}${style}</style>
</head>
<body>
${body}${script ? markup`\n<script>${new Markup(script)}</script>` : ""}
</body>
</html>
`.text;
}
