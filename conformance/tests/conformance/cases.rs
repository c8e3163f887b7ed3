//! Every file under `cases`. `CASES=text` keeps only those with that text in their path.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, thread};

use torus_conformance::{CaseFile, check};

#[test]
fn every_case_holds_in_every_form_on_every_tier() {
    let wanted = env::var("CASES").unwrap_or_default();
    let files: Vec<_> = case_files().into_iter().filter(|file| file.name.contains(&wanted)).collect();
    assert!(!files.is_empty(), "no file of cases has {wanted:?} in its path");
    assert_all_hold(&files);
}

#[test]
fn the_runner_notices_each_kind_of_mistake() {
    let mistakes = [
        ("[TEST each_line]\n1 + 1; // => 3", "should print `3`"),
        ("[TEST each_line]\n1 + 1; // error: zero", "should fail"),
        ("[TEST each_line]\n1 / 0; // error: overflow", "should fail with"),
        ("[TEST each_line]\n1 / 0; // => 0", "failed: division by zero"),
        ("[TEST each_line]\n1 + 1; // refused", "should draw an error"),
        ("[TEST each_line]\n1 + 1; // warning: odd", "should draw a warning"),
        ("[TEST each_line]\nnonsense; // => 1", "the compiler says"),
        ("[TEST lines]\nprint(1); // error: no\nerror(\"no\");", "should fail through lines [2]"),
    ];
    for (text, complaint) in mistakes {
        let failures = check(&CaseFile::parse("mistake", text).unwrap());
        assert!(failures.iter().any(|failure| failure.contains(complaint)), "{text}\ngave {failures:?}");
    }
    assert!(CaseFile::parse("idle", "[TEST each_line]\n1 + 1; // = 2").is_err());
}

pub(crate) fn assert_all_hold(files: &[CaseFile]) {
    let (waiting, failures) = (Mutex::new(files.iter()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(found) = next().map(check) {
                    failures.lock().unwrap().extend(found);
                }
            });
        }
    });
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
}

pub(crate) fn case_files() -> Vec<CaseFile> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: PathBuf| {
        let name = path.strip_prefix(root).unwrap().display().to_string();
        CaseFile::parse(&name, &fs::read_to_string(&path).unwrap()).unwrap_or_else(|problem| panic!("{problem}"))
    };
    files_under(root.join("cases")).into_iter().map(read).collect()
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    if path.is_file() {
        return Vec::from_iter(path.extension().is_some_and(|extension| extension == "tscp").then_some(path));
    }
    let mut files: Vec<_> = fs::read_dir(path).unwrap().flat_map(|entry| files_under(entry.unwrap().path())).collect();
    files.sort();
    files
}
