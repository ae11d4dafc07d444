/** A module's ABI, as the node serves it. Given `as const`, it also types the calls that it is passed with. */
export interface ModuleAbi {
  readonly address: string;
  readonly name: string;
  readonly friends?: readonly string[];
  readonly exposed_functions: readonly FunctionAbi[];
  readonly structs: readonly StructAbi[];
  /** The ABIs of other modules whose types this one uses, so that none has to be fetched. */
  readonly dependencies?: readonly ModuleAbi[];
}

/** A function of a module's ABI, as a node serves it. */
export interface FunctionAbi {
  readonly name: string;
  readonly visibility?: string;
  readonly is_entry: boolean;
  readonly is_view: boolean;
  readonly generic_type_params: readonly unknown[];
  readonly params: readonly string[];
  readonly return: readonly string[];
}

/** A struct or an enum of a module's ABI, as a node serves it. */
export interface StructAbi {
  readonly name: string;
  readonly is_native?: boolean;
  readonly is_event?: boolean;
  readonly is_enum?: boolean;
  readonly abilities?: readonly string[];
  readonly generic_type_params?: readonly unknown[];
  readonly fields: readonly FieldAbi[];
  readonly variants?: readonly { readonly name: string; readonly fields: readonly FieldAbi[] }[];
}

/** A field of a struct or of an enum's variant, as a node serves it. */
export interface FieldAbi {
  readonly name: string;
  readonly type: string;
}
