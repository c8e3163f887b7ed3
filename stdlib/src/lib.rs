//! The functions of TSCP, and the declaration of the game API.
//!
//! Each name is declared once, with its types and a line of help. The checker, the editor and the
//! manual all read these declarations.

mod functions;
pub mod game;
mod signature;
mod standalone;

pub use functions::{Function, functions, native};
pub use signature::{Param, Presence};
pub use standalone::Standalone;
