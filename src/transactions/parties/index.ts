export { addSignature, mergeSignatures, type SignatureOptions, signAsMember } from "./add-signature.js";
export { type ExportedTransaction, exportTransaction, importTransaction } from "./exported.js";
export { exportPayload } from "./exported-payload.js";
export { missingSigners, type SharedTransaction } from "./places.js";
export { type SponsorOptions, sponsorTransaction } from "./sponsor.js";
