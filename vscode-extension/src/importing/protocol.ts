/** The answer to `pap.describeTable`. docs/protocol.md is the reference. */

/** How a sheet is read. The server infers what is left out. */
export interface Mapping {
  sheet?: string;
  header?: number;
  fault?: string[];
  symptom?: string[];
  matrix?: string[];
  probability?: string;
  rate?: string;
  occurrence?: string;
  frequencies?: boolean;
}

export interface Sheet {
  name: string | null;
  hidden: boolean;
  include: string;
  mapping: Mapping;
  error: string | null;
  doubts: string[];
  columnsInDoubt: boolean;
  columns: { name: string; letter: string; role: string | null; examples: string[] }[];
  faultCount: number;
  symptomCount: number;
  preview: { fault: string; symptoms: string[]; weight: string }[];
}

export interface TableDescription {
  error: string | null;
  sheets: Sheet[];
}
