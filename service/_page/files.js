// Files going from the user's disk to the service, and back.

import { element } from "./dom.js";

function read(file, method) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. If it has changed, choose it again.`));
    reader[method](file);
  });
}

/** A file as the service takes it. The bytes go unchanged, so that the server works out the encoding. */
export const upload = async (file) => ({ base64: (await read(file, "readAsDataURL")).split(",")[1] ?? "" });

/** Unlike `file.text()`, a FileReader follows a UTF-16 byte-order mark. */
export const readText = (file) => read(file, "readAsText");

/** `content` is text or a blob. */
export function save(content, name) {
  const link = element("a", { href: URL.createObjectURL(new Blob([content])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function saveResponse(response, fallbackName) {
  const given = /filename\*=UTF-8''(.+)$/.exec(response.headers.get("Content-Disposition") ?? "");
  save(await response.blob(), given ? decodeURIComponent(given[1]) : fallbackName);
}
