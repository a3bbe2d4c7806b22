// Reads a JSON list of texts, and prints for each its tokens as [text, innermost scope].
const fs = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(JSON.stringify(require("../src/textmate")), "utp.json"),
  });
  const grammar = await registry.loadGrammar("source.utp");
  const tokenise = (text) => {
    let stack = textmate.INITIAL;
    return text.split("\n").flatMap((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
      stack = ruleStack;
      const pieces = tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]);
      return [...pieces.filter(([piece]) => piece), ["\n", "source.utp"]];
    });
  };
  console.log(JSON.stringify(JSON.parse(fs.readFileSync(0, "utf8")).map(tokenise)));
}

main();
