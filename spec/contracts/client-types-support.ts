import ts from 'typescript';

const options = { strict: true, noEmit: true, types: [], lib: ['lib.es5.d.ts'], skipDefaultLibCheck: true };

/** The strict compiler's messages for a module, in a project with nothing else in it. */
export function declarationErrors(source: string): string[] {
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === 'client.ts' ? source : readFile(name));
  return ts
    .getPreEmitDiagnostics(ts.createProgram(['client.ts'], options, host))
    .map(
      ({ start = 0, messageText }) =>
        `${ts.flattenDiagnosticMessageText(messageText, ' ')} At: ${source.slice(start, start + 40)}`,
    );
}
