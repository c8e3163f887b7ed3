//! Lists the files under `scripts`, so that the binary can carry them.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=scripts");
    let mut paths = Vec::new();
    list(Path::new("scripts"), "", &mut paths)?;
    paths.sort();
    let entries: String = paths.iter().map(|path| format!("{path:?},")).collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("default_scripts.rs"), format!("scripts![{entries}]"))
}

fn list(folder: &Path, prefix: &str, paths: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = format!("{prefix}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            list(&entry.path(), &format!("{path}/"), paths)?;
        } else if path.ends_with(".tscp") {
            paths.push(path);
        }
    }
    Ok(())
}
