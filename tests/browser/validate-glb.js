// Runs the Khronos validator on each file of a folder, and fails on any error: validate-glb.js FOLDER
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import validator from "gltf-validator";

const folder = process.argv[2];
const names = readdirSync(folder);
let faulty = 0;
for (const name of names) {
  const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(join(folder, name))));
  if (issues.numErrors > 0) {
    faulty += 1;
    console.log(name, issues.messages.filter((message) => message.severity === 0).slice(0, 5));
  }
}
console.log(`The validator finds errors in ${faulty} of ${names.length} files.`);
process.exitCode = faulty > 0 || names.length === 0 ? 1 : 0;
