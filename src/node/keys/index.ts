export { fileKeyStorage } from "./file-storage.js";
export { type LoadAccountOptions, loadAccount, type SaveAccountOptions, saveAccount } from "./key-file.js";
export { loadProfile, type Profile, type ProfileOptions } from "./profile.js";
