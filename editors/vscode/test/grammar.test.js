// Runs the grammar on the engine that VS Code uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async () => structuredClone(require("../syntaxes/tscp.tmLanguage.json")),
}).loadGrammar("source.tscp");

/** Each token's text with its innermost scope, and how many rules are left open at the end. */
async function tokenise(script) {
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of script.split("\n")) {
    const result = (await grammar).tokenizeLine(line, state);
    tokens.push(...result.tokens.map((it) => [line.slice(it.startIndex, it.endIndex), it.scopes.at(-1)]));
    state = result.ruleStack;
  }
  return { tokens, open: state.depth - 1 };
}

const cases = {
  "[function año(int n,\n  vector<string> names)]\nreturn n;": {
    function: "keyword.other.block",
    año: "entity.name.function",
    int: "storage.type",
    "vector<string>": "storage.type",
    names: "variable.parameter",
    return: "keyword.control",
  },
  "[EVENTS e_a\ninherit e_b;\non @Login { SRC.TAG0.for = obj->greet(0ff..1.5); }": {
    e_a: "entity.name.type",
    e_b: "entity.other.inherited-class",
    "@Login": "entity.name.function.trigger",
    SRC: "variable.language",
    TAG0: "storage.modifier",
    for: "variable.other.property",
    greet: "entity.name.function",
    "0ff": "constant.numeric",
    "..": "keyword.operator",
    1.5: "constant.numeric",
  },
  "function greet(who) { local x2 = int + SRC.if + (float) a..b; }": {
    who: "variable.parameter",
    local: "storage.type",
    x2: "variable.other",
    int: "variable.other",
    if: "variable.other.property",
    float: "storage.type",
    b: "variable.other",
  },
  'say("é // \\u{f1}\\q\nwhile /* a\n[TEST b] */ null // c': {
    "é // ": "string.quoted",
    "\\u{f1}": "constant.character.escape",
    "\\q": "invalid",
    while: "keyword.control",
    "[TEST b] ": "comment.block",
    null: "constant.language",
    "// c": "comment.line",
  },
  '[RESOURCES]\nif/a.tscp // b\n[TEST "c"]\n[EOF]\n[FUNCTION d]': {
    "if/a.tscp": "string.unquoted",
    "// b": "comment.line",
    c: "string.quoted",
    "[FUNCTION d]": "comment.block",
  },
};

for (const [script, expected] of Object.entries(cases)) {
  test(script.split("\n")[0], async () => {
    const scopes = new Map((await tokenise(script)).tokens);
    for (const [word, scope] of Object.entries(expected)) {
      assert.ok(scopes.get(word)?.startsWith(scope), `${word} is ${scopes.get(word)}, not ${scope}`);
    }
  });
}

test("the default shard has nothing invalid, and leaves nothing open", async () => {
  const folder = path.join(__dirname, "../../../host/scripts");
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".tscp"));
  assert.ok(names.length > 0);
  for (const name of names) {
    const { tokens, open } = await tokenise(fs.readFileSync(path.join(folder, name), "utf8"));
    assert.deepEqual([open, tokens.filter(([, scope]) => scope.startsWith("invalid"))], [0, []], name);
  }
});
