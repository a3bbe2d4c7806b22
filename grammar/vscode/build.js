const fs = require("node:fs");
const path = require("node:path");
const esbuild = require("esbuild");

process.chdir(__dirname);
fs.rmSync("dist", { recursive: true, force: true });

const { metafile } = esbuild.buildSync({
  absWorkingDir: __dirname,
  entryPoints: ["src/extension.js"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node18",
  external: ["vscode"],
  metafile: true,
});
fs.writeFileSync("dist/utp.tmLanguage.json", JSON.stringify(require("./src/textmate"), null, 2));

// The bundled libraries' licences ask that their notices go wherever their code does.
const libraries = Object.keys(metafile.inputs).flatMap((file) => file.match(/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
const notices = [...new Set(libraries)].sort().map((folder) => {
  const licence = fs.readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!licence) throw new Error(`${folder} has no licence file`);
  return `${folder.split("node_modules/").at(-1)}\n\n${fs.readFileSync(path.join(folder, licence), "utf8")}`;
});
fs.writeFileSync("dist/NOTICES.txt", notices.join("\n\n"));
