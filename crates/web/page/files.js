// Turns dropped or chosen files into sources, and saves a file.

/** @param {Source} source */
export const stemOf = (source) => (source.isFolder ? source.name : source.name.replace(/\.[^.]*$/, ""));

/** @param {Source} source */
export const isContainer = (source) => !source.isFolder && /\.(amlx|mtp|zip|aasx)$/i.test(source.name);

/** Whether a source is a document, or a folder with one. @param {Source} source */
export const isProject = (source) => source.files.some(({ path }) => /\.aml$/i.test(path));

/** @param {File} file @returns {Source} */
export function fileSource(file) {
  return { name: file.name, isFolder: false, files: [{ path: file.name, file }] };
}

/** @param {FileSystemDirectoryEntry} folder @param {string} prefix @param {Source["files"]} files */
async function listEntry(folder, prefix, files) {
  const reader = folder.createReader();
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) {
      return;
    }
    for (const entry of batch) {
      if (entry.isDirectory) {
        await listEntry(/** @type {FileSystemDirectoryEntry} */ (entry), `${prefix}${entry.name}/`, files);
      } else {
        const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
        files.push({ path: prefix + entry.name, file });
      }
    }
  }
}

/** @param {FileSystemDirectoryHandle} folder @param {string} prefix @param {Source["files"]} files */
async function listHandle(folder, prefix, files) {
  for await (const handle of folder.values()) {
    if (handle instanceof FileSystemDirectoryHandle) {
      await listHandle(handle, `${prefix}${handle.name}/`, files);
    } else if (handle instanceof FileSystemFileHandle) {
      files.push({ path: prefix + handle.name, file: await handle.getFile() });
    }
  }
}

/** @param {DataTransfer} transfer */
export const droppedItems = (transfer) => [...transfer.items].filter((item) => item.kind === "file");

/**
 * Whether only a folder chooser can get every file of a drop.
 * If the page is opened from disk, Chromium lists no entries, and its handles leave out files such as `*.lnk`
 * without notice. A folder chooser that takes the drop itself gets every file, but it takes only one item.
 * @param {DataTransfer} transfer
 */
export function needsChooser(transfer) {
  const isFolder = (/** @type {DataTransferItem} */ item) => item.webkitGetAsEntry()?.isDirectory;
  return location.protocol === "file:" && droppedItems(transfer).some((item) => "getAsFileSystemHandle" in item && isFolder(item));
}

/**
 * Returns the sources of a drop. Throws if a folder cannot be listed completely.
 * @param {DataTransfer} transfer
 * @returns {Promise<Source[]>}
 */
export async function droppedSources(transfer) {
  // The items are gone once the event has been handled, so every item is read before anything is awaited.
  const takesHandles = needsChooser(transfer);
  const asked = droppedItems(transfer).map((item) => ({
    file: item.getAsFile(),
    entry: item.webkitGetAsEntry(),
    handle: takesHandles ? item.getAsFileSystemHandle() : null,
  }));
  const sources = [];
  for (const { file, entry, handle } of asked) {
    if (entry?.isDirectory) {
      /** @type {Source} */
      const source = { name: entry.name, isFolder: true, files: [], mayLackFiles: takesHandles };
      if (handle) {
        await listHandle(/** @type {FileSystemDirectoryHandle} */ (await handle), "", source.files);
      } else {
        await listEntry(/** @type {FileSystemDirectoryEntry} */ (entry), "", source.files);
      }
      sources.push(source);
    } else if (file) {
      sources.push(fileSource(file));
    }
  }
  return sources;
}

/** @param {HTMLInputElement} chooser @returns {Source[]} */
export function chosenSources(chooser) {
  const chosen = [...(chooser.files ?? [])];
  // The chooser is reset, so that the same file can be chosen again.
  chooser.value = "";
  if (!chooser.webkitdirectory || chosen.length === 0) {
    return chosen.map(fileSource);
  }
  const name = chosen[0].webkitRelativePath.split("/")[0];
  return [{ name, isFolder: true, files: chosen.map((file) => ({ path: file.webkitRelativePath.slice(name.length + 1), file })) }];
}

/**
 * Returns a folder that would hold all of the sources.
 * @param {string} name @param {Source[]} sources @returns {Source}
 */
export function joinSources(name, sources) {
  const within = (/** @type {Source} */ source) => (source.isFolder ? `${source.name}/` : "");
  const files = sources.flatMap((source) => source.files.map(({ path, file }) => ({ path: within(source) + path, file })));
  return { name, isFolder: true, files, mayLackFiles: sources.some((source) => source.mayLackFiles) };
}

/**
 * Removes each single file that is also in one of the folders.
 * @param {Source[]} sources
 */
export function withoutRepeats(sources) {
  const identity = (/** @type {{file: File}} */ { file }) => `${file.size} ${file.lastModified} ${file.name}`;
  const inFolders = new Set(sources.flatMap((source) => (source.isFolder ? source.files.map(identity) : [])));
  return sources.filter((source) => source.isFolder || !inFolders.has(identity(source.files[0])));
}

/** @param {Blob} content @param {string} name */
export function download(content, name) {
  const link = document.createElement("a");
  // The file gets no known type, so that the browser neither shows it nor changes its name.
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
