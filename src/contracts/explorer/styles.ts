export const STYLES = `
:root { --ink: #1c2433; --soft: #566074; --line: #dde1e8; --accent: #2457d6; --width: 1120px;
  --sans: system-ui, -apple-system, 'Segoe UI', sans-serif; --mono: ui-monospace, Menlo, Consolas, monospace; }
html { scroll-padding-top: 72px; }
body { margin: 0; background: #f7f8fa; color: var(--ink); font: 15px/1.5 var(--sans); }
:focus-visible { outline: 2px solid #6f9bff; outline-offset: 2px; }

#top { position: sticky; top: 0; z-index: 10; background: var(--ink); color: #fff; }
#top > div, #changelog, .swagger-ui .wrapper { box-sizing: border-box; max-width: var(--width); margin: 0 auto; padding: 0 20px; }
#top > div { display: flex; flex-wrap: wrap; align-items: center; gap: 0 28px; }
#top strong { padding: 12px 0; font-size: 17px; }
#top nav { display: flex; gap: 20px; }
#top a { padding: 15px 0 12px; border-bottom: 3px solid transparent; color: #c3cad8; text-decoration: none; }
#top a:hover, #top a[aria-current=page] { color: #fff; }
#top a[aria-current=page] { border-color: #6f9bff; }
#top label { margin-left: auto; color: #c3cad8; }
#top select { margin-left: 6px; padding: 6px 8px; border: 1px solid #4a556b; border-radius: 6px; background: #2b3549; color: #fff; font: inherit; }

.notice { margin: 0; padding: 10px max(20px, calc((100% - var(--width)) / 2 + 20px)); }
.badge.newest { background: #e4ecff; color: #1b3f99; }
.notice.deprecated, .badge.deprecated { background: #fff1cc; color: #6b4700; }
.notice.retired, .badge.retired { background: #ffe2df; color: #8f1d14; }
.notice a { color: inherit; }

#changelog { padding-bottom: 60px; }
#changelog h1 { margin: 32px 0 20px; font-size: 28px; }
#changelog a { color: var(--accent); }
#changelog section { margin-left: 6px; padding: 0 0 24px 24px; border-left: 2px solid var(--line); }
#changelog section:last-child { border-color: transparent; }
#changelog section > p { margin: 6px 0 0; color: var(--soft); }
#changelog h2 { position: relative; margin: 0; font-size: 20px; line-height: 1.1; }
#changelog h2::before { content: ''; position: absolute; top: 4px; left: -32px; width: 14px; height: 14px; border-radius: 50%; background: var(--accent); }
#changelog h2 a { color: inherit; text-decoration: none; }
.badge { margin-left: 6px; padding: 2px 9px; border-radius: 10px; font-size: 12px; font-weight: 600; vertical-align: 3px; }
#changelog article { margin-top: 14px; padding: 16px 20px; border: 1px solid var(--line); border-radius: 8px; background: #fff; overflow-wrap: anywhere; }
#changelog h3 { margin: 0; font-size: 16px; }
#changelog ul { margin: 6px 0 0; padding-left: 20px; }
#changelog code { padding: 1px 5px; border-radius: 4px; background: #eef0f4; font: 0.88em var(--mono); }
#changelog .where { margin: 12px 0 0; color: var(--soft); font-size: 13px; line-height: 1.8; }
#changelog table { width: 100%; margin-top: 12px; border: 1px solid var(--line); border-collapse: collapse; table-layout: fixed; }
#changelog th { padding: 6px 12px; border: 1px solid var(--line); background: #f7f8fa; color: var(--soft); font-size: 13px; text-align: left; }
#changelog td { padding: 0 12px 0 24px; border-left: 1px solid var(--line); font: 13px/22px var(--mono); white-space: pre-wrap; vertical-align: top; }
#changelog td:has(del) { background: #ffeceb; }
#changelog td:has(ins) { background: #e3f8e8; }
#changelog :is(del, ins) { text-decoration: none; }
#changelog :is(del, ins)::before { position: absolute; margin-left: -14px; content: '+'; color: #16753a; }
#changelog del::before { content: '−'; color: #b3261e; }
#changelog .fold td { background: #f7f8fa; color: var(--soft); font-family: var(--sans); text-align: center; }

#reference .swagger-ui .info { margin: 28px 0 12px; }
#reference .swagger-ui .info .title { color: var(--ink); font: 700 28px var(--sans); }
#reference .swagger-ui .info .title small { top: -4px; }
#reference .swagger-ui .info hgroup.main > a, #reference .swagger-ui .version-stamp { display: none; }
#reference .swagger-ui :is(.markdown, .renderedMarkdown) code { padding: 1px 5px; color: var(--ink); font-weight: 400; }
#reference .swagger-ui .scheme-container { margin: 0; padding: 8px 0; background: none; box-shadow: none; }
#reference .swagger-ui .opblock { box-shadow: none; }
#reference .swagger-ui .opblock-deprecated { opacity: 1; }
#reference .swagger-ui .opblock-deprecated .opblock-summary-method { background: #7b8496; }
#reference .swagger-ui section.models { margin-bottom: 60px; background: #fff; }

@media (max-width: 640px) {
  #top { position: static; }
  #top nav { order: 1; width: 100%; }
  #changelog section { padding-left: 14px; }
  #changelog h2::before { left: -22px; }
  #changelog article { padding: 12px 8px; }
  #changelog td { padding: 0 2px 0 16px; font-size: 10px; }
}
`;
