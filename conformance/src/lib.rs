//! Runs the language's cases. A case is a `[TEST]` block with what it should do in comments:
//!
//! | Comment | Means |
//! |---|---|
//! | `// prints: text` | the next line of output |
//! | `// error: word` | the run fails at this line, with the word in its message |
//! | `// error: word @ a, b` | and the calls inside this one are at the lines marked `// @a` and `// @b` |
//! | `// warning: word`, `// rejected: word` | the compiler warns of this line, or refuses it |
//! | `// steps: n`, `// memory: n` | beside a header: the limits of that case |
//!
//! In a block named `each_line` every line is a case of its own, which may also say:
//!
//! | Comment | Means |
//! |---|---|
//! | `// => value` | the `repr` of the line's last expression |
//! | `// refused` | a compile error where the types are known, else a run-time error |
//!
//! The cases of a file share their tags and run in order, in every [`Form`] on every [`Tier`]. If a
//! file expects a warning, no other line of its blocks may draw one.

mod case;
mod check;
mod form;
mod listing;
mod tier;
pub mod tokens;

pub use case::{Case, CaseFile, Expectation};
pub use check::check;
pub use form::Form;
pub use listing::{Build, Listing, Report};
pub use tier::{Machine, Outcome, Tier, on_script_stack};
