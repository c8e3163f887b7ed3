//! The language, held to its cases, its manual and itself.

mod cases;
mod coverage;
mod declarations;
mod formatting;
mod generated;
mod manual;
mod nesting;
mod steps;
