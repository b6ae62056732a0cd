const oneLine = (text: string): string => text.replace(/\s*[\r\n]\s*/g, ' ');

/** Markdown that shows exactly `text`, on one line. */
export function markdownText(text: string): string {
  return oneLine(text)
    .replace(/[\\`*[\]<>|~#$]|&(?=[#\w]+;)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, '\\$&')
    .replace(/^(\s*)([-+=])/, '$1\\$2')
    .replace(/^(\s*\d+)([.)])(?=\s|$)/, '$1\\$2');
}

/** A code span, fenced by more backticks than it holds. */
export function markdownCode(text: string): string {
  const line = oneLine(text) || '""';
  const fence = '`'.repeat(Math.max(0, ...(line.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  const space = /^[` ]|[` ]$/.test(line) ? ' ' : '';
  return fence + space + line + space + fence;
}

export function markdownLink(text: string, url: string): string {
  return `[${markdownText(text)}](${url.replace(/[\\()]/g, '\\$&')})`;
}
