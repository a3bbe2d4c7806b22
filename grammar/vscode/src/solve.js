const { spawn } = require("node:child_process");
const path = require("node:path");
const vscode = require("vscode");
const { findProgram } = require("./program");

const CTRL_C = "\x03";

/**
 * A terminal that runs `utpc solve`. A ProcessExecution would be shorter, but VS Code expands `${...}` in its arguments,
 * and a file's name may hold that.
 *
 * @param {import("./program").Program} program
 * @param {string} file An absolute path, which cannot be taken for a flag.
 * @returns {vscode.Pseudoterminal}
 */
function solver({ command, cwd }, file) {
  const output = new vscode.EventEmitter();
  const ended = new vscode.EventEmitter();
  const write = (/** @type {string} */ text) => output.fire(text.replace(/\r?\n/g, "\r\n"));
  /** @type {import("node:child_process").ChildProcess | undefined} */
  let child;
  return {
    onDidWrite: output.event,
    onDidClose: ended.event,
    open() {
      // On Windows, Python writes to a pipe in the local code page.
      const env = { ...process.env, PYTHONIOENCODING: "utf-8" };
      child = spawn(command, ["solve", file], { cwd, env, stdio: ["ignore", "pipe", "pipe"], windowsHide: true });
      for (const stream of [child.stdout, child.stderr]) stream?.setEncoding("utf8").on("data", write);
      child.on("error", (error) => write(`Cannot run ${command}: ${error.message}\n`));
      child.on("close", (status) => ended.fire(status === null || status < 0 ? 1 : status));
    },
    handleInput(keys) {
      if (keys.includes(CTRL_C)) child?.kill("SIGINT");
    },
    close: () => void child?.kill(),
  };
}

/** @param {vscode.Uri} [uri] Given by the button in an editor's title, which need not be the active editor. */
async function solve(uri) {
  const document = uri ? await vscode.workspace.openTextDocument(uri) : vscode.window.activeTextEditor?.document;
  const refuse = (/** @type {string} */ message) => void vscode.window.showErrorMessage(message);
  if (document?.languageId !== "utp") return refuse("Open a .utp file to solve it.");
  if (document.uri.scheme !== "file") return refuse("Save this model as a .utp file to solve it.");
  const file = document.uri.fsPath;
  if (document.isDirty && !(await document.save())) return refuse(`${file} could not be saved, so it was not solved.`);
  const program = findProgram();
  if (!program) return;

  if (vscode.workspace.isTrusted && vscode.workspace.workspaceFolders?.length) {
    const execution = new vscode.CustomExecution(async () => solver(program, file));
    const task = new vscode.Task({ type: "utpc" }, vscode.TaskScope.Workspace, "solve", "utpc", execution, "$utpc");
    task.presentationOptions = { reveal: vscode.TaskRevealKind.Always, clear: true };
    await vscode.tasks.executeTask(task);
  } else {
    // Tasks need a trusted folder. A plain terminal would vanish with its output if it heard that the process ended.
    const pty = { ...solver(program, file), onDidClose: undefined };
    vscode.window.createTerminal({ name: `utpc solve ${path.basename(file)}`, pty }).show(true);
  }
}

module.exports = { solve };
