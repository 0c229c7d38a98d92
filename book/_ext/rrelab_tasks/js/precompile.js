// Run precompile.py under Node, in the Python that the page will use.

import { loadPyodide } from "pyodide";

const pyodide = await loadPyodide();
pyodide.mountNodeFS("/build", ".");
pyodide.runPython("import runpy; runpy.run_path('/build/precompile.py', run_name='__main__')");
