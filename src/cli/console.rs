//! Standard error: notes, errors and progress. Results never go here.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};

use super::remedies::remedy;
use crate::base::{locked, printable};
use crate::{Diagnostic, Error, Event, Severity};

/// A progress bar is shown from this many studies on.
const MANY: usize = 10;
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Writes a line to standard error, and ignores a failure, which could not be reported anyway.
pub(super) fn say(line: impl Display) {
    around_bar(|| _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string())));
}

/// Takes the progress bar away while `write` writes to the terminal.
pub(super) fn around_bar(write: impl FnOnce()) {
    let bar = locked(&BAR).clone();
    match bar {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// The diagnostic, with its remedy in the words of the command line.
pub(super) fn worded(diagnostic: &Diagnostic) -> Diagnostic {
    let mut worded = diagnostic.clone();
    worded.remedy = remedy(diagnostic).or(worded.remedy);
    worded
}

pub(super) fn show(diagnostic: &Diagnostic) {
    worded(diagnostic).lines().iter().for_each(say);
}

pub(super) fn error(error: &Error) {
    show(error.diagnostic());
}

/// Writes an error that the command goes on after. `consequence` starts the message.
pub(super) fn warning(consequence: &str, error: &Error) {
    show(&Diagnostic {
        severity: Severity::Warning,
        message: format!("{consequence}{error}"),
        file: None,
        line: None,
        column: None,
        ..error.diagnostic().clone()
    });
}

/// Shows a job's diagnostics, and a progress bar if there are many studies and someone is watching.
pub(super) fn listen(event: Event<'_>) {
    match event {
        Event::Diagnostic(diagnostic) => show(diagnostic),
        Event::Started(total) if total >= MANY && std::io::stderr().is_terminal() => {
            if let Ok(style) =
                ProgressStyle::with_template("{wide_bar} {pos}/{len} studies, {eta} left")
            {
                *locked(&BAR) = Some(ProgressBar::new(total as u64).with_style(style));
            }
        }
        Event::Advanced => locked(&BAR).iter().for_each(|bar| bar.inc(1)),
        Event::Stopped => locked(&BAR)
            .take()
            .iter()
            .for_each(ProgressBar::finish_and_clear),
        _ => {}
    }
}

/// An argument quoted for a shell, for the commands that we suggest. cmd.exe reads only double
/// quotes, but within double quotes a POSIX shell still acts on some characters.
pub(super) fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else if cfg!(windows) && !word.contains(['$', '`'])
        || !word.contains(['$', '`', '"', '\\', '!'])
    {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
