// What the dialog loads with `import()` when it opens. The sentences for every error are larger than the dialog itself.
export { describeError } from "../../reading/describing/describe-error.js";
