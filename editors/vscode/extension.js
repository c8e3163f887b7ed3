// Starts `torusc lsp`, which does all the work.

const { commands, window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
// Starting and stopping take turns, so that there is never a second server.
let turn = Promise.resolve();

async function start() {
  const command = workspace.getConfiguration("tscp").get("torusc") || "torusc";
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "tscp" }));
  // Windows looks for a program in the working directory first, which must not be an untrusted folder.
  const server = { command, args: ["lsp"], options: { cwd: __dirname } };
  client = new LanguageClient("tscp", "TSCP", server, { documentSelector });
  try {
    await client.start();
  } catch {
    const message = `Cannot run "${command} lsp". Put torusc on the PATH, or give its full path in the settings.`;
    window.showErrorMessage(message, "Open Settings").then((chosen) => {
      if (chosen) commands.executeCommand("workbench.action.openSettings", "tscp.torusc");
    });
  }
}

async function stop() {
  // A server that never started, or has died, cannot be stopped.
  await client?.dispose().catch(() => {});
  client = undefined;
}

function restart() {
  return (turn = turn.then(stop).then(start));
}

exports.activate = (context) => {
  context.subscriptions.push(
    commands.registerCommand("tscp.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("tscp.torusc") && restart()),
  );
  return restart();
};

exports.deactivate = () => turn.then(stop);
