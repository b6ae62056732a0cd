import { Markup, type Output } from './output.js';

/** The name of an element or attribute. */
export class Tag {
  /** With its prefix. */
  readonly name: string;
  private uses = 0;
  /** Made on the second use, since the tag for a map's key has only one. */
  private encoded: { readonly start: Markup; readonly end: Markup } | undefined;

  /** @param declarations Of namespaces, as attributes of its start tag. */
  constructor(
    readonly local: string,
    readonly namespace?: string,
    readonly prefix?: string,
    readonly declarations = '',
  ) {
    this.name = prefix === undefined ? local : `${prefix}:${local}`;
  }

  /** @param attributes Each with a space before it. */
  startTag(attributes = ''): string {
    return `<${this.name}${this.declarations}${attributes}>`;
  }

  get endTag(): string {
    return `</${this.name}>`;
  }

  open(output: Output, attributes: string): void {
    if (!this.encoded && this.uses++ > 0)
      this.encoded = { start: new Markup(this.startTag()), end: new Markup(this.endTag) };
    if (this.encoded && attributes === '') output.markup(this.encoded.start);
    else output.raw(this.startTag(attributes));
  }

  close(output: Output): void {
    if (this.encoded) output.markup(this.encoded.end);
    else output.raw(this.endTag);
  }
}
