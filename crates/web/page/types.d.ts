// The requests of the page and the answers of its engine. The engine's side is in ../src.

/** One file, or the files of a folder by their paths below it. */
interface Source {
  name: string;
  isFolder: boolean;
  files: { path: string; file: File }[];
  /** Whether the browser may have left out some of the files. */
  mayLackFiles?: boolean;
}

type Task =
  | { task: "check"; source: Source; conformance: boolean }
  | { task: "compare"; old: Source; new: Source }
  | { task: "part"; source: Source; name: string }
  | { task: "extract"; source: Source; role?: string | null; object?: string }
  | { task: "pack"; source: Source; mend: boolean; despiteFaults: boolean }
  | { task: "repair"; source: Source; found: Source; dryRun: boolean }
  | { task: "subset"; source: Source; objects: string[] }
  | { task: "merge"; sources: Source[] };

interface Checked {
  html: string;
  verdict: string;
  isArchive: boolean;
  /** Whether the source is a folder that holds only containers. */
  isCollection: boolean;
  /** Why the source is not a container or a document at all. */
  noContainer: string | null;
  hasLostData: boolean;
  fixable: number;
  meshes: number;
  logic: number;
  missing: string[];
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
}

interface Answers {
  check: Checked;
  compare: { html: string };
  part: Saved;
  extract: Saved;
  pack: Saved;
  repair: Saved;
  subset: Saved;
  merge: Saved;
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
