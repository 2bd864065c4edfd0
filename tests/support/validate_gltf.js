// Prints the codes of the errors that Khronos's validator finds in a file.
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[2]));
require("gltf-validator").validateBytes(bytes).then((report) => {
  console.log(JSON.stringify(report.issues.messages.filter((each) => each.severity === 0).map((each) => each.code)));
});
