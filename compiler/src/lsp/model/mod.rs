//! What is known about the scripts: which files belong together, and what the compiler made of them.

mod analysis;
mod declarations;
mod inferred;
mod project;
mod view;
mod workspace;

pub(super) use analysis::Analysis;
pub(super) use declarations::Declaration;
pub(super) use inferred::Operation;
pub(super) use project::Project;
pub(super) use view::{Cursor, View};
pub(super) use workspace::Workspace;
