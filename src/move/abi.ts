/** A module's ABI, as the node serves it. Given `as const`, it also types the calls that it is passed with. */
export interface ModuleAbi {
  /** The address at which the module is published, in any length. */
  readonly address: string;
  /** The module's name. */
  readonly name: string;
  /** The modules that may call its friend functions, as `address::name`. */
  readonly friends?: readonly string[];
  /** Its public, friend, entry and view functions. */
  readonly exposed_functions: readonly FunctionAbi[];
  /** Its structs and enums. */
  readonly structs: readonly StructAbi[];
  /** The ABIs of other modules whose types this one uses, so that none has to be fetched. */
  readonly dependencies?: readonly ModuleAbi[];
  /** Set by `getContract` when it moves an ABI to another address: the one that the ABI had before. */
  readonly movedFrom?: string;
  /** Its error constants. A node's ABI has none: `typegen` reads them from the bytecode. */
  readonly errors?: readonly {
    /** The constant's name, such as `ESOLD_OUT`. */
    readonly name: string;
    /** Its value, in decimal. */
    readonly code: string;
  }[];
}

/** A function of a module's ABI, as a node serves it. */
export interface FunctionAbi {
  /** The function's name, without its module. */
  readonly name: string;
  /** `"public"`, `"friend"` or `"private"`. */
  readonly visibility?: string;
  /** Whether a transaction can call it. */
  readonly is_entry: boolean;
  /** Whether `view` can call it. */
  readonly is_view: boolean;
  /** One item for each type parameter. */
  readonly generic_type_params: readonly unknown[];
  /** The types of its parameters, leading signers included. `T0` is the first type parameter. */
  readonly params: readonly string[];
  /** The types of its results. */
  readonly return: readonly string[];
}

/** A struct or an enum of a module's ABI, as a node serves it. */
export interface StructAbi {
  /** The type's name, without its module. */
  readonly name: string;
  /** Whether the VM defines it. */
  readonly is_native?: boolean;
  /** Whether it is a module event. */
  readonly is_event?: boolean;
  /** Whether it is an enum. Older nodes leave this out. */
  readonly is_enum?: boolean;
  /** Any of `"copy"`, `"drop"`, `"store"` and `"key"`. */
  readonly abilities?: readonly string[];
  /** One item for each type parameter. */
  readonly generic_type_params?: readonly unknown[];
  /** A struct's fields, in order. An enum has none. */
  readonly fields: readonly FieldAbi[];
  /** An enum's variants, in order. */
  readonly variants?: readonly {
    /** The variant's name. */
    readonly name: string;
    /** The variant's fields, in order. */
    readonly fields: readonly FieldAbi[];
  }[];
}

/** A field of a struct or of an enum's variant, as a node serves it. */
export interface FieldAbi {
  /** The field's name. */
  readonly name: string;
  /** The field's type. `T0` is the first type parameter. */
  readonly type: string;
}
