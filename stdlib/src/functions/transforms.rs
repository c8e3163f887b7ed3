//! New collections from old.

use super::types::*;

declare! {
    /// The sequence, that many times over.
    repeat(required sequence: SEQUENCE, required times: INT) -> {|args| if args.len() < 2 { SEQUENCE } else { same_sequence(args) }} = repeat;
}
