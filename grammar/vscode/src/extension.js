const vscode = require("vscode");
const { LanguageClient, TransportKind } = require("vscode-languageclient/node");
const { complain, findProgram } = require("./program");
const { solve } = require("./solve");

const INCLUDABLE = "**/*.{utp,xml,tim,ctt,csv,xlsx}";
const PATIENCE_MS = 5000;

/** @type {LanguageClient | undefined} */
let client;
// Starts and stops take turns, so that two quick changes of the setting cannot leave two servers.
let queue = Promise.resolve();

/** @param {vscode.FileSystemWatcher} fileEvents @param {vscode.OutputChannel} outputChannel */
async function start(fileEvents, outputChannel) {
  const program = findProgram();
  if (!program) return;
  const { command, cwd } = program;
  try {
    client = new LanguageClient(
      "utp",
      "UTP",
      { command, args: ["lsp"], transport: TransportKind.stdio, options: { cwd } },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "utp" })),
        synchronize: { fileEvents },
        outputChannel,
      },
    );
    await client.start();
  } catch (error) {
    complain(`"${command} lsp" did not start: ${error instanceof Error ? error.message : error}`);
  }
}

async function stop() {
  const old = client;
  client = undefined;
  // A client whose server never started, or has died, refuses to stop.
  await old?.dispose().catch(() => {});
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  const watcher = vscode.workspace.createFileSystemWatcher(INCLUDABLE);
  const channel = vscode.window.createOutputChannel("UTP");
  // A server that never answers must not hold up its replacement.
  const impatience = () => new Promise((resolve) => setTimeout(resolve, PATIENCE_MS).unref());
  const restart = () => (queue = queue.then(stop).then(() => Promise.race([start(watcher, channel), impatience()])));
  context.subscriptions.push(
    watcher,
    channel,
    vscode.commands.registerCommand("utp.solve", solve),
    vscode.commands.registerCommand("utp.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("utp.path") && restart()),
  );
  // Not awaited: commands wait for activation, and solving must work even if the server hangs.
  restart();
}

function deactivate() {
  return (queue = queue.then(stop));
}

module.exports = { activate, deactivate };
