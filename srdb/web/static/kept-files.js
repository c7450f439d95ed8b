// A file that stays chosen between pages. A draft's storage is too small for a log, so it goes into the browser's database.
const A_WEEK = 7 * 86400e3;
const done = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }));

async function shelf() {
  const opening = indexedDB.open("srdb");
  opening.onupgradeneeded = () => opening.result.createObjectStore("files");
  return (await done(opening)).transaction("files", "readwrite").objectStore("files");
}

// Resolves to its key, or to null if there is no room. Each key is a time, and old files are dropped.
export async function keepFile(file) {
  try {
    const copy = { name: file.name, content: await file.arrayBuffer() }, files = await shelf(), key = Date.now() + Math.random();
    files.delete(IDBKeyRange.upperBound(key - A_WEEK));
    await done(files.put(copy, key));
    return key;
  } catch {
    return null;
  }
}

export async function keptFile(key) {
  const copy = await shelf().then((files) => done(files.get(key))).catch(() => null);
  return copy && new File([copy.content], copy.name);
}
