// Starts Pyodide from the files in its first message. Each later message is a request for
// `reltools._browser.answer`.

const START = "from reltools._browser import answer; answer";

async function boot({ files, abi_version }) {
  const address = (name, type) => URL.createObjectURL(new Blob([files[name]], { type }));
  const script = (name) => import(address(name, "text/javascript"));
  const [{ loadPyodide }, engine] = await Promise.all(["pyodide.mjs", "pyodide.asm.mjs"].map(script));

  // Pyodide fetches this one file by name, and would wait for ever if it did not compile.
  const { fetch } = self;
  const { instantiateStreaming } = WebAssembly;
  const wasm = address("pyodide.asm.wasm", "application/wasm");
  self.fetch = (url, ...rest) => fetch(String(url).endsWith(".asm.wasm") ? wasm : url, ...rest);
  WebAssembly.instantiateStreaming = (...all) => instantiateStreaming(...all).catch(fail);

  const pyodide = await loadPyodide({
    indexURL: new URL("runtime/", import.meta.url).href,
    stdLibURL: address("python_stdlib.zip"),
    createPyodideModule: engine.default,
    // With no packages listed, nothing can be asked of an outside host.
    lockFileContents: { info: { abi_version }, packages: {} },
    env: { PYTHONDONTWRITEBYTECODE: "1" },
  });
  pyodide.setStdin({ error: true });
  const extractDir = pyodide.runPython("__import__('site').getsitepackages()[0]");
  const unxz = pyodide.runPython("lambda data: __import__('lzma').decompress(data.to_bytes())");
  const library = unxz(await files["reltools.zip.xz"].arrayBuffer());
  for (const archive of [await files["numpy.zip"].arrayBuffer(), library.toJs()]) {
    pyodide.unpackArchive(archive, "zip", { extractDir });
  }
  library.destroy();
  return pyodide.runPython(START);
}

const fail = (error) => postMessage({ failure: String(error?.message ?? error).slice(-300) });
const tell = (kind, text) => void postMessage({ kind, text });
let answer;

onmessage = async ({ data }) => {
  try {
    if (answer) return postMessage({ reply: answer(data, tell) });
    answer = await boot(data);
    postMessage({});
  } catch (error) {
    fail(error);
  }
};
