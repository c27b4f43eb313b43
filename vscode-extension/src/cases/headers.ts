/** Finds the cases of a file that the server has not read, so that listing them costs no solve. */

const HEADER = /^\s*case(?:\s*"((?:[^"\\]|\\.)*)"|\s+([^\s"#{]+))\s*\{\s*(?:#.*)?$/i;

export interface CaseHeader {
  name: string;
  /** Counted from 0. */
  line: number;
}

export function caseHeaders(text: string): CaseHeader[] {
  return text.split(/\r\n?|\n/).flatMap((content, line) => {
    const [, quoted, bare] = HEADER.exec(content) ?? [];
    const name = quoted?.replace(/\\(["\\])/g, "$1") ?? bare;
    return name ? [{ name: name.normalize("NFC"), line }] : [];
  });
}

/** UTF-16 is told by its byte-order mark, or by the zero byte of a first character in ASCII. */
export function decodeModel(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittleEndian = first === 0xff || second === 0;
  const isBigEndian = first === 0xfe || first === 0;
  return new TextDecoder(isLittleEndian ? "utf-16le" : isBigEndian ? "utf-16be" : "utf-8").decode(bytes);
}
