//! `torusc fmt`.

use std::io::{self, Read, Write};
use std::path::Path;

use similar::TextDiff;

use super::arguments::{Reporting, Scripts};
use super::output::{self, Stdout, counted};
use super::{Failure, files};
use crate::terminal::Progress;
use crate::{Encoding, Severity, Sources, check_syntax, format_script};

const STANDARD_INPUT: &str = "<stdin>";

/// A file as it is saved.
struct Script {
    name: String,
    saved: Vec<u8>,
    encoding: Option<Encoding>,
}

/// What is left to tell of a file.
enum Outcome {
    Unchanged,
    Changed,
    WouldChange(String),
    Refused(Box<Sources>, String),
}

/// A file that cannot be formatted does not keep the others from it.
pub(super) fn format(scripts: &Scripts, check: bool) -> Result<(), Failure> {
    if scripts.paths == [Path::new("-")] {
        return format_stream(scripts.encoding, check);
    }
    let (paths, progress) = (files::list_scripts(scripts)?, Progress::start("formatting"));
    let outcomes = (1..).zip(&paths).map(|(number, path)| {
        progress.update(format!("formatting file {number} of {}", paths.len()));
        let script = Script { name: path.display().to_string(), saved: files::read(path)?, encoding: scripts.encoding };
        script.format(check, |formatted| overwrite(path, formatted))
    });
    let outcomes: Vec<_> = outcomes.collect();
    drop(progress);
    let changed = outcomes.iter().filter(|outcome| matches!(outcome, Ok(Outcome::Changed | Outcome::WouldChange(_))));
    let summary = format!("{} of {}", changed.count(), counted(paths.len(), "file"));
    let mut verdict = Ok(());
    for outcome in outcomes {
        match (outcome.and_then(Outcome::show), &verdict) {
            (Ok(()), _) => {}
            (Err(Failure::ClosedPipe), _) => return Err(Failure::ClosedPipe),
            (Err(Failure::Usage(message)), Err(Failure::Usage(_))) => output::complain(message),
            (Err(_), Err(Failure::Usage(_))) => {}
            (failure, _) => verdict = failure,
        }
    }
    output::reassure(format_args!("{summary} {}", if check { "would change" } else { "changed" }));
    verdict
}

fn format_stream(encoding: Option<Encoding>, check: bool) -> Result<(), Failure> {
    let mut script = Script { name: STANDARD_INPUT.into(), saved: Vec::new(), encoding };
    let unreadable = |error| Failure::Usage(format!("cannot read standard input: {error}"));
    io::stdin().read_to_end(&mut script.saved).map_err(unreadable)?;
    let print = |bytes: &[u8]| Stdout::with(|stdout| stdout.write_all(bytes));
    match script.format(check, print)? {
        Outcome::Unchanged if !check => print(&script.saved),
        outcome => outcome.show(),
    }
}

/// Replacing a file needs only the right to write to its folder, which is not enough.
fn overwrite(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    if path.metadata().is_ok_and(|file| file.permissions().readonly()) {
        return Err(Failure::Usage(format!("cannot write {}: it is read-only", path.display())));
    }
    files::replace(path, bytes)
}

impl Script {
    fn format(&self, check: bool, save: impl FnOnce(&[u8]) -> Result<(), Failure>) -> Result<Outcome, Failure> {
        match format_script(&self.saved, self.encoding) {
            None => Ok(Outcome::Refused(self.decoded(&self.saved).into(), self.name.clone())),
            Some(formatted) if formatted == self.saved => Ok(Outcome::Unchanged),
            Some(formatted) if check => Ok(Outcome::WouldChange(self.difference(&formatted))),
            Some(formatted) => save(&formatted).map(|()| Outcome::Changed),
        }
    }

    fn decoded(&self, bytes: &[u8]) -> Sources {
        Sources::of_one_file(&self.name, bytes, self.encoding)
    }

    fn difference(&self, formatted: &[u8]) -> String {
        let [before, after] = [&self.saved, formatted].map(|bytes| {
            let sources = self.decoded(bytes);
            (1..).map_while(|line| sources.source_line(&self.name, line)).collect::<Vec<_>>().join("\n")
        });
        // After that a rougher difference will do.
        let patience = std::time::Duration::from_secs(1);
        let difference = TextDiff::configure().timeout(patience).diff_lines(&before, &after);
        difference.unified_diff().header(&self.name, &self.name).to_string()
    }
}

impl Outcome {
    fn show(self) -> Result<(), Failure> {
        match self {
            Self::Unchanged | Self::Changed => return Ok(()),
            Self::WouldChange(difference) => Stdout::print(difference)?,
            Self::Refused(sources, name) => {
                let mut errors = check_syntax(&sources);
                errors.retain(|diagnostic| diagnostic.severity() == Severity::Error);
                output::report(&errors, &sources, &Reporting::default())?;
                output::complain(format_args!(
                    "{name} is left as it is, because formatting would change how it is read"
                ));
            }
        }
        Err(Failure::Script)
    }
}
