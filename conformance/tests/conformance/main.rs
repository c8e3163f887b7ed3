//! The language, held to its cases, its manual and itself.

mod cases;
mod coverage;
mod declarations;
mod forged;
mod formatting;
mod generated;
mod limits;
mod manual;
mod nesting;
