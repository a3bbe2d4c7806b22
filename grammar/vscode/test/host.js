// Runs the extension against a mock of VS Code. Reads a scene as JSON, and prints what the extension did.
const fs = require("node:fs");
const Module = require("node:module");

const scene = { trusted: true, folders: [], steps: [], ...JSON.parse(fs.readFileSync(0, "utf8")) };
const seen = { errors: [], servers: [], running: 0, output: "", commands: [] };
const [commands, listeners] = [{}, {}];
const disposable = { dispose() {} };
const settled = () => new Promise(setImmediate);
const listen = (name) => (listener) => ((listeners[name] = listener), disposable);

class EventEmitter {
  listeners = [];
  event = (listener) => (this.listeners.push(listener), disposable);
  fire = (value) => this.listeners.forEach((listener) => listener(value));
}

function attach(pty) {
  pty.onDidWrite((text) => {
    seen.output += text;
    if (scene.onOutput === "close") pty.close();
    else if (scene.onOutput) pty.handleInput(scene.onOutput);
    scene.onOutput = undefined;
  });
  pty.onDidClose?.((status) => (seen.status = status));
  pty.open();
}

const document = scene.file && {
  languageId: scene.language ?? "utp",
  uri: { scheme: scene.scheme ?? "file", fsPath: scene.file },
  isDirty: "unsaved" in scene,
  save: async () => !scene.readOnly && (await fs.promises.writeFile(scene.file, scene.unsaved), true),
};

const vscode = {
  EventEmitter,
  TaskScope: { Workspace: 2 },
  TaskRevealKind: { Always: 1 },
  CustomExecution: function (callback) {
    this.callback = callback;
  },
  Task: function (definition, scope, name, source, execution, matcher) {
    Object.assign(this, { definition, execution, matcher });
  },
  tasks: {
    async executeTask({ definition, execution, matcher }) {
      seen.task = { definition, matcher };
      attach(await execution.callback());
    },
  },
  commands: { registerCommand: (name, run) => (seen.commands.push(name), (commands[name] = run), disposable) },
  window: {
    activeTextEditor: document && !scene.inactive ? { document } : undefined,
    showErrorMessage: (message) => (seen.errors.push(message), new Promise(() => {})),
    createOutputChannel: () => disposable,
    createTerminal: ({ pty }) => ({ show: () => attach(pty) }),
  },
  workspace: {
    isTrusted: scene.trusted,
    workspaceFolders: scene.folders.length ? scene.folders.map((fsPath) => ({ uri: { fsPath } })) : undefined,
    // Unlike VS Code's, this gives an untrusted workspace's value too, so that the extension's own guard is tested.
    getConfiguration: () => ({
      get: () => scene.workspacePath ?? scene.userPath ?? "utpc",
      inspect: () => ({ globalValue: scene.userPath, workspaceValue: scene.workspacePath }),
    }),
    openTextDocument: async () => document,
    createFileSystemWatcher: (glob) => ({ glob, ...disposable }),
    onDidGrantWorkspaceTrust: listen("trust"),
    onDidChangeConfiguration: listen("setting"),
  },
};

class LanguageClient {
  constructor(id, name, server, options) {
    seen.servers.push({ ...server, watches: options.synchronize.fileEvents.glob });
  }
  async start() {
    if (scene.serverFails) throw new Error("it crashed");
    seen.running++;
    if (scene.serverHangs) await new Promise(() => {});
  }
  async dispose() {
    if (scene.serverFails) throw new Error("not running");
    seen.running--;
  }
}

if (scene.serverHangs) globalThis.setTimeout = (run) => (setImmediate(run), { unref() {} });

// The real client, which a bundle holds, extends many of VS Code's classes as it loads.
const mocks = {
  vscode: scene.bundle ? new Proxy(vscode, { get: (known, name) => known[name] ?? class {} }) : vscode,
  "vscode-languageclient/node": { LanguageClient, TransportKind: { stdio: "stdio" } },
};
const load = Module._load;
Module._load = (name, ...rest) => mocks[name] ?? load(name, ...rest);
const extension = require(scene.bundle ?? "../src/extension");

const steps = {
  solve: () => commands["utp.solve"](),
  click: () => commands["utp.solve"](document.uri),
  restartTwice: () => Promise.all([commands["utp.restart"](), commands["utp.restart"]()]),
  trust: () => ((vscode.workspace.isTrusted = true), listeners.trust()),
  changePath: () => listeners.setting({ affectsConfiguration: (name) => name === "utp.path" }),
  changeOther: () => listeners.setting({ affectsConfiguration: () => false }),
  deactivate: () => extension.deactivate(),
};

async function main() {
  extension.activate({ subscriptions: [] });
  for (const step of scene.steps) await settled().then(steps[step]);
}

process.once("beforeExit", () => console.log(JSON.stringify(seen)));
main();
