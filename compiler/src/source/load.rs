//! Reading scripts from files and folders, and following their `[RESOURCES]`.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::decode::MAX_FILE_BYTES;
use super::{Encoding, FileId, Form, Sources, paths};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax;

impl Sources {
    /// Reads script files, and for a folder every `.tscp` file beneath it in path order. The files
    /// that a `[RESOURCES]` block lists follow the file that lists them. No file is read twice.
    ///
    /// `encoding` is the code page of files that are neither UTF-8 nor UTF-16. Without one they
    /// are read as Windows-1252, and compiling them gives a note.
    pub fn load(paths: &[impl AsRef<Path>], encoding: Option<Encoding>) -> Result<Self, LoadError> {
        Self::load_with(paths, encoding, |path, _| read(path))
    }

    /// The same, with the bytes that `read` gives for each file's path and [`paths::identity`].
    pub(crate) fn load_with(
        paths: &[impl AsRef<Path>],
        encoding: Option<Encoding>,
        mut read: impl FnMut(&Path, &Path) -> io::Result<Vec<u8>>,
    ) -> Result<Self, LoadError> {
        let paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
        let root = paths::common_folder(&paths);
        let mut sources = Self::new();
        let mut loaded = HashSet::new();
        let mut pending: Vec<_> = paths.into_iter().rev().map(Path::to_owned).collect();
        while let Some(path) = pending.pop() {
            let identity = paths::identity(&path);
            if !loaded.insert(identity.clone()) {
                continue;
            }
            let next = if path.is_dir() {
                paths::scripts_beneath(&path, Err)?
            } else {
                let bytes = read(&path, &identity).map_err(|cause| LoadError::new(&path, cause))?;
                let name = paths::name_within(&root, &path);
                let id = sources.add_file(name, &bytes, encoding, Form::Script);
                let file = &mut sources.files[id.0 as usize];
                (file.path, file.on_disk) = (path.display().to_string(), Some(path.clone()));
                sources.find_resources(id, &path)
            };
            pending.extend(next.into_iter().rev());
        }
        Ok(sources)
    }

    /// The files that [`Sources::load`] starts from, without reading any.
    pub(crate) fn list(paths: &[PathBuf]) -> Result<Vec<PathBuf>, LoadError> {
        let mut files = Vec::new();
        for path in paths {
            files.append(&mut if path.is_dir() { paths::scripts_beneath(path, Err)? } else { vec![path.clone()] });
        }
        let mut listed = HashSet::new();
        files.retain(|file| listed.insert(paths::identity(file)));
        Ok(files)
    }

    /// Whether there is no file at all, as after loading an empty folder.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The files that were read from the disk, in order.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(|file| file.on_disk.as_deref())
    }

    /// Where `[RESOURCES]` looked for a file in vain.
    pub(crate) fn missing_paths(&self) -> impl Iterator<Item = &Path> {
        self.missing.iter().map(PathBuf::as_path)
    }

    fn find_resources(&mut self, id: FileId, listing: &Path) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for (entry, span) in syntax::resources(id, &self.file(id).text) {
            match paths::find_resource(listing, &entry) {
                Some(path) => found.push(path),
                None => {
                    let problem = Diagnostic::new(Code::MissingResource, span, format!("cannot find `{entry}`"));
                    self.problems.push(problem.help("a listed file is looked up beside this one, then one folder up"));
                    let entry = entry.replace('\\', "/");
                    self.missing.extend(["", ".."].map(|up| listing.with_file_name("").join(up).join(&entry)));
                }
            }
        }
        found
    }
}

/// Reads just enough of an oversized file for decoding to refuse it.
pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut file = fs::File::open(path)?.take(MAX_FILE_BYTES as u64 + 1);
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A file or folder that could not be read.
#[derive(Debug)]
pub struct LoadError {
    path: PathBuf,
    cause: io::Error,
}

impl LoadError {
    pub(super) fn new(path: &Path, cause: io::Error) -> Self {
        let path = path.to_owned();
        Self { path, cause }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot read {}: {}", self.path.display(), self.cause)
    }
}

impl std::error::Error for LoadError {}
