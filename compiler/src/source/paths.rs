//! Finding script files on the disk, and naming them.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::LoadError;

/// Every `.tscp` file beneath a folder, in path order. `unreadable` decides whether to go on past a
/// folder that cannot be listed.
pub(crate) fn scripts_beneath(
    folder: &Path,
    mut unreadable: impl FnMut(LoadError) -> Result<(), LoadError>,
) -> Result<Vec<PathBuf>, LoadError> {
    let mut scripts = Vec::new();
    // Links may lead in a circle.
    let mut visited = HashSet::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(path) = pending.pop() {
        if !path.is_dir() {
            scripts.extend(is_script(&path).then_some(path));
        } else if visited.insert(identity(&path)) {
            let listed = fs::read_dir(&path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
            let mut paths = listed.or_else(|cause| unreadable(LoadError::new(&path, cause)).map(|()| Vec::new()))?;
            paths.sort_by(|a: &PathBuf, b| b.cmp(a));
            pending.append(&mut paths);
        }
    }
    Ok(scripts)
}

pub(crate) fn is_script(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // macOS keeps attributes in `._name`, and Emacs a lock in `.#name`.
    let is_litter = name.starts_with("._") || name.starts_with(".#");
    let is_tscp = |extension: &OsStr| extension.eq_ignore_ascii_case("tscp");
    path.extension().is_some_and(is_tscp) && !is_litter
}

/// The same for every way to spell the path of one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// Looks a `[RESOURCES]` entry up beside the listing file, then one folder up.
pub(super) fn find_resource(listing: &Path, entry: &str) -> Option<PathBuf> {
    let entry = PathBuf::from(entry.replace('\\', "/"));
    let beside = listing.parent()?;
    let folders = [beside.to_owned(), beside.join("..")];
    let mut exact = folders.iter().map(|folder| folder.join(&entry));
    let found =
        exact.find(|path| path.exists()).or_else(|| folders.iter().find_map(|at| find_in_any_case(at, &entry)))?;
    let short = simplify(&found);
    // Through a link, `folder/..` may be somewhere else than it seems.
    Some(if identity(&short) == identity(&found) { short } else { found })
}

/// A list written on Windows need not have the letter case of the files.
fn find_in_any_case(folder: &Path, entry: &Path) -> Option<PathBuf> {
    let fold = |name: &OsStr| name.to_string_lossy().to_lowercase();
    entry.iter().try_fold(folder.to_owned(), |folder, part| {
        if folder.join(part).exists() {
            return Some(folder.join(part));
        }
        let entries = fs::read_dir(folder.join(".")).ok()?.flatten();
        let names = entries.map(|entry| entry.file_name());
        let name = names.filter(|name| fold(name) == fold(part)).min()?;
        Some(folder.join(name))
    })
}

/// The deepest folder that holds all of `paths`, counting a folder as holding itself.
pub(super) fn common_folder(paths: &[&Path]) -> PathBuf {
    let folders = paths.iter().map(|path| {
        let mut folder = absolute(path);
        if !path.is_dir() {
            folder.pop();
        }
        folder
    });
    let common = folders.reduce(|a, b| a.components().take(shared_parts(&a, &b)).collect());
    common.unwrap_or_default()
}

/// The way from `folder` to `path`, with forward slashes on every system.
pub(super) fn name_within(folder: &Path, path: &Path) -> String {
    let path = absolute(path);
    let shared = shared_parts(folder, &path);
    let up = folder.iter().skip(shared).map(|_| "..".into());
    let down = path.iter().skip(shared).map(OsStr::to_string_lossy);
    up.chain(down).collect::<Vec<_>>().join("/")
}

fn shared_parts(a: &Path, b: &Path) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

fn absolute(path: &Path) -> PathBuf {
    simplify(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// Drops each `.` and each `folder/..`.
fn simplify(path: &Path) -> PathBuf {
    let mut simple = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if simple.file_name().is_some() => drop(simple.pop()),
            _ => simple.push(part),
        }
    }
    simple
}
