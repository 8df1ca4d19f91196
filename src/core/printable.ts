/** All but tab and newline, and the marks that reverse the direction of text. */
const CONTROL_CHARACTERS = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Text that cannot steer a terminal. The escapes are JSON's, so JSON stays valid and means the same. */
export function printable(text: string): string {
  return text.replace(CONTROL_CHARACTERS, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
