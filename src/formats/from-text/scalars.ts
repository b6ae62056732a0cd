import { allows, type JsonType, type ValueShape } from '../../schema/shape.js';
import { readTime, TIME_FORMAT, type DateOrder } from './dates.js';
import { foldChoice, LooseNames } from './names.js';
import { readNumber, type NumberStyle } from './numbers.js';
import { Unreadable } from './unreadable.js';

/** A spreadsheet saves a boolean in the language that it runs in. PostgreSQL writes `t`, and a checkbox sends `on`. */
const TRUE =
  /^(?:true|t|yes|y|on|1(?:\.0)?|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sann|sand|tosi|prawda|истина|ja|oui|s[iíì]|sim)$/i;
const FALSE =
  /^(?:false|f|no|n|off|0(?:\.0)?|falsch|faux|falso|onwaar|falskt?|usann|epätosi|fałsz|ложь|nein|nee|ne[ij]|non|não)$/i;
/** No value of these formats is empty, padded or a bare number. */
const STRICT_FORMAT = /^(?:duration|uuid|email|uri|ipv4|ipv6)$/;

/** How a spreadsheet's column spells its values, as far as its cells show. */
export interface Style {
  readonly numbers: NumberStyle;
  readonly dateOrder: DateOrder | undefined;
}

/** What a field takes of the values that one text can spell. XML, CSV, forms and queries all read by it. */
export class ScalarType {
  /** Any text is a string here, as it stands. */
  readonly takesAnyText: boolean;
  readonly takesText: boolean;
  readonly takesNumber: boolean;
  /** It takes no number with decimals. */
  readonly isInteger: boolean;
  readonly takesBoolean: boolean;
  readonly takesNull: boolean;
  /** The strings of its `enum`. */
  readonly choices: ReadonlySet<string>;
  readonly timeFormats: readonly string[];
  private readonly looseChoices: LooseNames<string>;

  /** @param alternatives The shapes that a value may have. */
  constructor(alternatives: readonly ValueShape[]) {
    const takes = (type: JsonType): boolean => alternatives.some((shape) => allows(shape, type));
    const strings = alternatives.filter((shape) => allows(shape, 'string'));
    const formats = strings.filter(({ values }) => !values).map(({ keywords }) => String(keywords.format));
    const choices = strings.flatMap(({ values = [] }) => values.filter((value) => typeof value === 'string'));
    this.takesAnyText = formats.some((format) => !TIME_FORMAT.test(format) && !STRICT_FORMAT.test(format));
    this.takesText = strings.length > 0;
    this.takesNumber = takes('integer');
    this.isInteger = this.takesNumber && !takes('number');
    this.takesBoolean = takes('boolean');
    this.takesNull = takes('null');
    this.choices = new Set(choices);
    // A date-time comes before a date, which would drop its midnight.
    this.timeFormats = formats
      .filter((format) => TIME_FORMAT.test(format))
      .sort()
      .reverse();
    this.looseChoices = new LooseNames(
      choices.map((choice) => [choice, choice]),
      foldChoice,
    );
  }

  /** Text that spells no other value stays text, for validation to judge, unless there is more to say about it. */
  read(given: string, style?: Style): string | number | bigint | boolean | Unreadable {
    if (this.takesAnyText || this.choices.has(given)) return given;
    const text = given.trim();
    if (this.choices.has(text)) return text;
    const number = this.takesNumber ? readNumber(text, this.isInteger, style?.numbers) : undefined;
    if (number !== undefined && !(number instanceof Unreadable)) return number;

    const [choice, rival] = this.choices.size > 0 ? this.looseChoices.find(text) : [];
    if (rival !== undefined) return new Unreadable(`could be "${choice}" or "${rival}". Spell it exactly`);
    if (choice !== undefined) return choice;
    if (this.takesBoolean && (TRUE.test(text) || FALSE.test(text))) return TRUE.test(text);
    for (const format of this.timeFormats) {
      const time = readTime(text, format, style?.dateOrder);
      if (time !== undefined) return time;
    }
    if (this.takesText) return text;
    return (
      number ?? (this.takesBoolean ? new Unreadable('is neither true nor false. Write one of them') : text)
    );
  }
}
