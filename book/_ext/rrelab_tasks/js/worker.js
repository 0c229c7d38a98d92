// Python's side of python.js. The page has fetched every file, and hands them over.

/** @type {(task: string, request: string, send: (text: string) => void) => string} */
let respond;

/** @param {Map<string, Blob>} files */
async function start(files) {
  /** @param {string} name */
  const file = (name) => {
    const found = files.get(name);
    if (!found) throw new TypeError("Code in a task cannot download anything.");
    return found;
  };
  // The types are given here, since many hosts know neither .mjs nor .wasm.
  /** @param {string} name */
  const script = (name) =>
    import(URL.createObjectURL(new Blob([file(name)], { type: "text/javascript" })));
  self.fetch = async (url) =>
    new Response(file(`${url}`.split("/").pop() ?? ""), {
      headers: { "Content-Type": "application/wasm" },
    });

  /** @type {typeof import("pyodide")} */
  const { loadPyodide } = await script("pyodide.mjs");
  const pyodide = await loadPyodide({
    indexURL: `${self.origin}/`,
    createPyodideModule: (await script("pyodide.asm.mjs")).default,
  });
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const name of ["numpy.zip", "checker.zip"]) {
    pyodide.unpackArchive(await file(name).arrayBuffer(), "zip", { extractDir });
  }
  respond = pyodide.pyimport("rrelab_tasks.in_page.respond");
}

self.onmessage = async ({ data }) => {
  try {
    if (data.files) return postMessage({ done: await start(data.files) });
    const send = (/** @type {string} */ printed) => postMessage({ printed });
    postMessage({ done: respond(await data.cases.text(), data.request, send) });
  } catch (error) {
    postMessage({ failed: `${error}` });
  }
};
