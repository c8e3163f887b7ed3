//! Scripts that are compiled together, and how a file finds those that it belongs with.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use toml::de::DeTable;

use super::Analysis;
use super::workspace::Document;
use crate::lsp::wire::uri;
use crate::names::Meaning;
use crate::source::{self, Encoding, FileId, Sources};

const SETTINGS: &str = "torus.toml";
const SCRIPTS: &str = "scripts";

/// Where a project's scripts are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Root {
    /// A folder called `scripts`, which a shard runs as a whole.
    Shard(PathBuf),
    /// A folder that the editor has open.
    Folder(PathBuf),
    /// One file, with what its `[RESOURCES]` list.
    File(PathBuf),
    /// Text that is no file, by its URI.
    Buffer(String),
}

impl Root {
    /// The shard whose folder this is.
    pub(super) fn shard_in(folder: &Path) -> Option<Self> {
        folder.join(SETTINGS).is_file().then(|| Self::Shard(folder.join(SCRIPTS)))
    }

    /// The projects that may hold a file, the likeliest first. The last always does.
    pub(super) fn candidates(file: &Path, folders: &[PathBuf]) -> Vec<Self> {
        let above = || file.ancestors().skip(1);
        let is_open = |folder: &&Path| folders.iter().any(|open| source::identity(open) == source::identity(folder));
        let open = above().find(is_open);
        // A folder of projects may itself be called `scripts`.
        let mut nearby = above().take_while(|folder| open.is_none_or(|open| folder.starts_with(open)));
        let scripts = nearby.find(|folder| folder.ends_with(SCRIPTS)).map(|folder| Self::Shard(folder.into()));
        let shared = above().find_map(Self::shard_in).or(scripts).or(open.map(|folder| Self::Folder(folder.into())));
        shared.into_iter().chain([Self::File(file.into())]).collect()
    }

    /// The scripts on the disk, and the code page that a `torus.toml` gives them.
    pub(super) fn survey(&self, troubles: &mut BTreeSet<String>) -> (Vec<PathBuf>, Option<Encoding>) {
        let (scripts, place) = match self {
            Self::Shard(folder) | Self::Folder(folder) => {
                let found = source::scripts_beneath(folder, |error| {
                    troubles.insert(error.to_string());
                    Ok(())
                });
                (found.unwrap_or_default(), folder)
            }
            Self::File(file) => (vec![file.clone()], file),
            Self::Buffer(_) => return (Vec::new(), None),
        };
        let settings = place.ancestors().map(|folder| folder.join(SETTINGS)).find(|settings| settings.is_file());
        let encoding = settings.and_then(|settings| {
            code_page(&settings).map_err(|cause| troubles.insert(format!("{}: {cause}", settings.display()))).ok()?
        });
        (scripts, encoding)
    }
}

fn code_page(settings: &Path) -> Result<Option<Encoding>, String> {
    let bytes = fs::read(settings).map_err(|error| error.to_string())?;
    let text = String::from_utf8_lossy(&bytes);
    let table = DeTable::parse(&text).map_err(|error| error.message().to_owned())?;
    let Some((_, name)) = table.get_ref().iter().find(|(key, _)| key.get_ref() == "script_encoding") else {
        return Ok(None);
    };
    let name = name.get_ref().as_str().ok_or("`script_encoding` must be a name in quotes")?;
    name.parse().map(Some).map_err(|error: source::UnknownEncoding| error.to_string())
}

pub(crate) struct Project {
    pub(super) root: Root,
    pub(crate) analysis: Analysis,
    /// For each file.
    uris: Vec<String>,
    /// For each file that has a path.
    identities: Vec<PathBuf>,
    /// The files that were read from the disk, and are not Unicode.
    in_code_page: Vec<FileId>,
}

impl Project {
    /// Compiles `scripts`, with the editor's text in place of each file that it has open.
    pub(super) fn load(
        root: Root,
        scripts: &[PathBuf],
        encoding: Option<Encoding>,
        documents: &[Document],
        troubles: &mut BTreeSet<String>,
    ) -> Self {
        let (mut sources, mut uris, mut identities) = (Sources::new(), Vec::new(), Vec::new());
        let mut in_code_page = Vec::new();
        if let Root::Buffer(uri) = &root {
            documents.iter().filter(|it| it.uri == *uri).for_each(|it| sources.add(uri, it.bytes()));
            return Self { analysis: Analysis::new(sources), uris: vec![uri.clone()], identities, in_code_page, root };
        }
        let is_unsaved = |path: &&PathBuf| {
            matches!(&root, Root::Shard(folder) | Root::Folder(folder) if path.starts_with(folder))
                && source::is_script(path)
                && !path.exists()
        };
        let mut paths: Vec<_> =
            scripts.iter().chain(documents.iter().flat_map(|it| &it.path).filter(is_unsaved)).collect();
        paths.sort();
        let read = |path: &Path, identity: &Path| {
            let document = documents.iter().find(|it| it.identity.as_deref() == Some(identity));
            uris.push(document.map_or_else(|| uri::from_path(path), |it| it.uri.clone()));
            identities.push(identity.to_owned());
            // One file that cannot be read leaves the others worth checking. A pipe would never end.
            let bytes = match document {
                Some(document) => document.bytes(),
                None if !path.is_file() => Vec::new(),
                None => source::read(path).unwrap_or_else(|cause| {
                    troubles.insert(format!("cannot read {}: {cause}", path.display()));
                    Vec::new()
                }),
            };
            if encoding_rs::Encoding::for_bom(&bytes).is_none() && str::from_utf8(&bytes).is_err() {
                in_code_page.push(FileId(uris.len() as u32 - 1));
            }
            Ok(bytes)
        };
        match Sources::load_with(&paths, encoding, read) {
            Ok(loaded) => sources = loaded,
            Err(error) => {
                troubles.insert(error.to_string());
                (uris, identities) = Default::default();
            }
        }
        Self { root, analysis: Analysis::new(sources), uris, identities, in_code_page }
    }

    pub(crate) fn uri(&self, file: FileId) -> &str {
        &self.uris[file.0 as usize]
    }

    /// An editor that is told to change such a file may take it for UTF-8, and save what it made of that.
    pub(crate) fn is_closed_in_code_page(&self, file: FileId) -> bool {
        self.in_code_page.contains(&file)
    }

    pub(super) fn file(&self, uri: &str, identity: Option<&Path>) -> Option<FileId> {
        let at = match identity {
            Some(identity) => self.identities.iter().position(|own| own == identity),
            None => self.uris.iter().position(|own| own == uri),
        };
        at.map(|at| FileId(at as u32))
    }

    /// Several files have a `main`, so they are not one program.
    pub(super) fn is_many_programs(&self) -> bool {
        let mut files = self.analysis.declared(Meaning::Function, "main").map(|main| main.name.span.file);
        matches!(self.root, Root::Folder(_)) && files.next().is_some_and(|first| files.any(|other| other != first))
    }
}
