//! The editor's folders and open documents, and the projects that follow from them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::project::Root;
use super::{Project, View};
use crate::lsp::wire::params::{Changed, Contents};
use crate::lsp::wire::{Units, uri};
use crate::source::{self, Encoding};

pub(crate) struct Workspace {
    encoding: Option<Encoding>,
    folders: Vec<PathBuf>,
    documents: Vec<Document>,
    /// Those that are up to date.
    projects: Vec<Project>,
    /// What is on the disk for each root. Typing does not change it.
    surveys: Vec<Survey>,
    /// The troubles that the user has been told of.
    told: BTreeSet<String>,
    is_stale: bool,
}

pub(super) struct Document {
    pub(super) uri: String,
    pub(super) path: Option<PathBuf>,
    pub(super) identity: Option<PathBuf>,
    version: Option<i64>,
    /// With the editor's own line ends.
    text: String,
}

struct Survey {
    root: Root,
    scripts: Vec<PathBuf>,
    encoding: Option<Encoding>,
    is_many_programs: bool,
}

impl Document {
    /// Decoding takes a byte-order mark off, so one is put on: any that the text has must keep its column.
    pub(super) fn bytes(&self) -> Vec<u8> {
        ["\u{FEFF}", &self.text].concat().into_bytes()
    }
}

impl Workspace {
    pub(crate) fn new(encoding: Option<Encoding>) -> Self {
        let (folders, documents, projects, surveys, told) = Default::default();
        Self { encoding, folders, documents, projects, surveys, told, is_stale: false }
    }

    pub(crate) fn add_folder(&mut self, uri: &str) {
        self.folders.extend(uri::to_path(uri));
        self.forget_disk();
    }

    pub(crate) fn remove_folder(&mut self, uri: &str) {
        self.folders.retain(|folder| Some(folder) != uri::to_path(uri).as_ref());
        self.forget_disk();
    }

    pub(crate) fn open(&mut self, Contents { uri, version, text }: Contents) {
        self.close(&uri);
        let path = uri::to_path(&uri).filter(|path| !path.is_dir());
        self.documents.push(Document { uri, path, identity: None, version, text });
    }

    pub(crate) fn close(&mut self, uri: &str) {
        self.documents.retain(|document| document.uri != uri);
        self.forget_disk();
    }

    pub(crate) fn change(&mut self, Changed { text_document, content_changes }: Changed, units: Units) {
        let Some(document) = self.documents.iter_mut().find(|it| it.uri == text_document.uri) else { return };
        document.version = text_document.version;
        for change in content_changes {
            let text = &mut document.text;
            let ends = change.range.map(|range| [range.start, range.end].map(|end| units.offset_in_buffer(text, end)));
            let [start, end] = ends.unwrap_or([0, text.len()]);
            text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        self.projects.retain(|project| project.file(&document.uri, document.identity.as_deref()).is_none());
        self.is_stale = true;
    }

    /// Has every file found and read afresh.
    pub(crate) fn forget_disk(&mut self) {
        (self.projects, self.surveys, self.is_stale) = (Vec::new(), Vec::new(), true);
    }

    pub(crate) fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// Gives every shard and open document a project that is up to date. Returns any new troubles.
    pub(crate) fn refresh(&mut self) -> Vec<String> {
        self.is_stale = false;
        let mut troubles = BTreeSet::new();
        for document in &mut self.documents {
            document.identity = document.path.as_deref().map(source::identity);
        }
        for root in self.folders.iter().filter_map(|folder| Root::shard_in(folder)).collect::<Vec<_>>() {
            self.load(root, &mut troubles);
        }
        for at in 0..self.documents.len() {
            let Document { uri, path, .. } = &self.documents[at];
            let roots = path
                .as_ref()
                .map_or_else(|| vec![Root::Buffer(uri.clone())], |path| Root::candidates(path, &self.folders));
            for root in roots {
                if self.find(&self.documents[at].uri).is_none() {
                    self.load(root, &mut troubles);
                }
            }
        }
        // A file that seemed to stand alone may be among the `[RESOURCES]` of one that came later.
        for at in (0..self.projects.len()).rev() {
            if let Root::File(path) = &self.projects[at].root
                && self.projects.iter().filter(|it| it.file("", Some(&source::identity(path))).is_some()).count() > 1
            {
                self.projects.remove(at);
            }
        }
        troubles.into_iter().filter(|trouble| self.told.insert(trouble.clone())).collect()
    }

    fn load(&mut self, root: Root, troubles: &mut BTreeSet<String>) {
        let at = self.surveys.iter().position(|survey| survey.root == root).unwrap_or_else(|| {
            let (scripts, encoding) = root.survey(troubles);
            self.surveys.push(Survey { root: root.clone(), scripts, encoding, is_many_programs: false });
            self.surveys.len() - 1
        });
        let survey = &mut self.surveys[at];
        if !survey.is_many_programs && self.projects.iter().all(|project| project.root != root) {
            let project =
                Project::load(root, &survey.scripts, survey.encoding.or(self.encoding), &self.documents, troubles);
            survey.is_many_programs = project.is_many_programs();
            self.projects.extend((!survey.is_many_programs).then_some(project));
        }
    }

    pub(crate) fn projects(&self) -> &[Project] {
        &self.projects
    }

    pub(crate) fn view(&self, uri: &str, units: Units) -> Option<View<'_>> {
        self.find(uri).map(|(project, file)| View { project, file, units })
    }

    fn find(&self, uri: &str) -> Option<(&Project, source::FileId)> {
        let identity = uri::to_path(uri).filter(|path| !path.is_dir()).as_deref().map(source::identity);
        let identity: Option<&Path> = identity.as_deref();
        self.projects.iter().find_map(|project| Some((project, project.file(uri, identity)?)))
    }

    /// The text of an open document.
    pub(crate) fn text(&self, uri: &str) -> Option<&str> {
        self.documents.iter().find(|document| document.uri == uri).map(|document| &*document.text)
    }

    /// The URI and the version of each open document.
    pub(crate) fn versions(&self) -> impl Iterator<Item = (&str, Option<i64>)> {
        self.documents.iter().map(|document| (&*document.uri, document.version))
    }
}
