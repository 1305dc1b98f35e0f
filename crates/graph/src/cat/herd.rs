//! What a text written for herd7 expects beyond the prelude. A name of herd7's inner steps of instructions is
//! refused, and is not read as empty.

/// herd7's `cos-opt.cat` only generates the orders that agree with what each thread sees of a location.
pub(super) const COHERENT_ORDERS: &str = r"
let seen = ([W]; po-loc; [W] | rf; po-loc; [W] | [W]; po-loc; rf^-1 | rf; po-loc; rf^-1 | rf; [W]) \ id
(* Writes are ordered as each thread has seen them. *)
empty seen \ mo as ConsCo
";

/// What herd7 defines by the registers and the inner steps of instructions, which are no events here.
const INSTRUCTION_LEVEL: [&str; 13] = [
    "iico_data",
    "iico_ctrl",
    "iico_order",
    "ii_data",
    "ii_addr",
    "rf-reg",
    "same-instance",
    "same-instr",
    "same-gpr",
    "Rreg",
    "Wreg",
    "BCC",
    "Pred",
];

/// Whether herd7 would give this name a value that is not empty, so that `try` must not pass over it.
pub(super) fn is_instruction_level(name: &str) -> bool {
    INSTRUCTION_LEVEL.contains(&name)
}
