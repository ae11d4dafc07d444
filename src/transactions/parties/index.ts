export { addSignature, mergeSignatures, type SignatureOptions, signAsMember } from "./add-signature.js";
export { type ExportedParty, type ExportedTransaction, exportTransaction, importTransaction } from "./exported.js";
export { exportPayload } from "./exported-payload.js";
export { missingSigners, type SharedTransaction, type SignedParty } from "./places.js";
export { type SponsorOptions, sponsorTransaction } from "./sponsor.js";
