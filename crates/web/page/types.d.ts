// The requests of the page and the answers of its engine. The engine's side is in ../src.

/** One file, or the files of a folder by their paths below it. */
interface Source {
  name: string;
  isFolder: boolean;
  files: { path: string; file: File }[];
  /** Whether the browser may have left out some of the files. */
  mayLackFiles?: boolean;
}

/** Each task has a worker of its own. */
type Task =
  | { task: "check"; source: Source; profiles: string[] }
  | { task: "verdict"; source: Source }
  | { task: "report"; source: Source }
  | { task: "compare"; old: Source; new: Source }
  | { task: "scene"; source: Source; object?: string }
  | { task: "part"; source: Source; name: string }
  | { task: "extract"; source: Source; role?: string; object?: string }
  | { task: "pack"; source: Source; despiteFaults: boolean }
  | { task: "correct"; source: Source; corrections: Correction[] }
  | { task: "subset"; source: Source; objects: string[] }
  | { task: "merge"; sources: Source[] };

/** A question goes to the worker that has checked a project. */
type Question = { task: "outline" } | { task: "details"; row: number } | { task: "preview"; name: string; mostBytes: number };

type Correction =
  | { kind: "repair"; found: Source }
  | { kind: "relink"; target: string; part: string }
  | { kind: "supply"; target: string; isOutside: boolean; file: Source };

interface Answers {
  /** `noContainer` tells why the source is no container or document at all. `containers` are those of a folder that holds no project. */
  check: Checked | { noContainer: string } | { containers: string[]; notes: string[] };
  verdict: { verdict: string; passed: boolean; findings: string };
  report: { html: string };
  compare: { html: string };
  scene: SceneAnswer;
  part: Saved;
  extract: Saved;
  pack: Saved;
  correct: Saved;
  subset: Saved;
  merge: Saved;
  outline: Outline;
  details: Details;
  preview: { output: Blob; size: number };
}

interface Checked {
  html: string;
  verdict: string;
  isArchive: boolean;
  hasLostData: boolean;
  fixable: number;
  meshes: number;
  logic: number;
  gaps: Gap[];
  findings: Finding[];
}

/** A needed file that is missing or outside. */
interface Gap {
  /** How a correction names the file. */
  target: string;
  shown: string;
  isOutside: boolean;
}

interface Finding {
  rule: string;
  what: string;
  why: string;
  severity: string;
  message: string;
  place: string | null;
  objects: string | null;
  /** The source text before, at and after the place. */
  excerpt: [string, string, string] | null;
  fix: string;
  gap?: Gap;
  /** The part that the reference probably means. */
  suggestion?: { part: string; path: string } | null;
}

/** Each array but the last has one entry for each row of the tree. A row comes before the rows below it. */
interface Outline {
  names: string[];
  kinds: ("hierarchy" | "element" | "library" | "class")[];
  depths: number[];
  places: string[];
  ids: string[];
  classes: string[];
  /** Whether the object, or any below it, has a file inside. */
  haveFiles: boolean[];
  states: ("" | "lacks a file" | "unknown class")[];
  /** For each finding, the rows of its objects. */
  rowsOfFindings: number[][];
}

/** Another object. It has no row if it is not there. */
interface Mention {
  text: string;
  row: number | null;
}

interface Attribute {
  name: string;
  depth: number;
  value: string | null;
  unit: string | null;
  isDefault: boolean;
  /** The class or master that gives the value. */
  from: string | null;
  description: string | null;
}

interface Details {
  path: string;
  document: string;
  description: string | null;
  class: Mention | null;
  master: Mention | null;
  unknownClasses: string[];
  roles: Mention[];
  attributes: Attribute[];
  interfaces: { name: string; class: Mention | null; attributes: Attribute[] }[];
  links: { name: string; sides: Mention[] }[];
  files: { path: string; part: string | null; status: string; remark: string }[];
}

interface SceneAnswer {
  output: Blob;
  summary: string;
  triangles: number;
  showsClasses: boolean;
  notDrawn: { place: string | null; cause: "fault" | "missing" | "unsupported"; reason: string }[];
  /** One line for each reason, with its objects. */
  reasons: string[];
}

interface Saved {
  output: Blob;
  verdict?: string | null;
  changes?: string[];
  notes: string[];
  /** For a subset: what it holds and tells, as headings with their lines. */
  account?: [string, string[]][];
  /** The faults of the saved file, and what was asked for but is missing from it. */
  problems: string[];
  /** Those of the problems that are about the run, and that a later check does not show. */
  warnings?: string[];
}

/** The way back to the screen that has led to this one. */
interface Back {
  label: string;
  go: () => unknown;
  /** Whether it leads to a corrected copy that is not saved. */
  holdsUnsaved?: boolean;
}

/** How a source is shown. */
interface Viewing {
  profiles?: string[];
  tab?: string;
  back?: Back;
  /** Set if the source is a copy that the page has corrected. */
  corrected?: { original: Source; changes: string[]; warnings: string[]; isSaved: boolean };
}

/** A source that is shown, with the engine that keeps it open. */
interface Opened {
  source: Source;
  viewing: Viewing;
  checked: Checked;
  engine: import("./engine.js").Engine;
}

interface Window {
  amlxCanvas?: import("./canvas.js").Exported;
}

/** The glue that wasm-bindgen writes. */
declare const wasm_bindgen: { initSync(options: { module: WebAssembly.Module }): void; answer(request: string): string };

/** Workers have this class, but the compiler's library for web pages does not declare it. */
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

/** Only Chromium has this method. */
interface DataTransferItem {
  getAsFileSystemHandle(): Promise<FileSystemHandle | null>;
}
