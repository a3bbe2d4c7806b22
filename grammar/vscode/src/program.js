const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const vscode = require("vscode");

/** @typedef {{ command: string, cwd: string }} Program */

/** @param {string} file */
function runnable(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/**
 * Finds utpc, or tells the user that it is missing.
 *
 * The search is not left to the system, which may look in the current folder. An untrusted workspace is not that folder
 * either, since a version manager's shim reads there which program to run.
 *
 * @returns {Program | undefined}
 */
function findProgram() {
  const { isTrusted, workspaceFolders } = vscode.workspace;
  const settings = vscode.workspace.getConfiguration("utp");
  const setting = String((isTrusted ? settings.get("path") : settings.inspect("path")?.globalValue) || "utpc");
  const name = setting.replace(/^~(?=[\\/])/, () => os.homedir());
  const folders = isTrusted ? (workspaceFolders ?? []).map((folder) => folder.uri.fsPath) : [];
  const bare = path.basename(name) === name;
  const roots = bare ? (process.env.PATH ?? "").split(path.delimiter).filter(path.isAbsolute) : folders;
  const command = (path.isAbsolute(name) ? [name] : roots.map((root) => path.join(root, name)))
    .flatMap((file) => (process.platform === "win32" && !/\.exe$/i.test(file) ? `${file}.exe` : file))
    .find(runnable);
  if (command) return { command, cwd: folders.find(fs.existsSync) ?? os.homedir() };

  const problem = bare ? `"${setting}" is not on the PATH` : `there is no program at "${setting}"`;
  const trust = isTrusted ? "" : " Until this workspace is trusted, its settings and relative paths are ignored.";
  complain(`Cannot find utpc: ${problem}. Install it, or give its path in the setting utp.path.${trust}`);
  return undefined;
}

/** @param {string} message */
function complain(message) {
  // Not awaited: it settles only when the user dismisses it.
  vscode.window.showErrorMessage(message, "Open Settings").then((choice) => {
    if (choice) vscode.commands.executeCommand("workbench.action.openSettings", "utp.path");
  });
}

module.exports = { complain, findProgram };
