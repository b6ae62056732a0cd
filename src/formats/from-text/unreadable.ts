/** Why a text cannot be read as its field's type, and the remedy. */
export class Unreadable {
  constructor(readonly detail: string) {}
}
