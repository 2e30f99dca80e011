//! Standard error: notes, errors and progress. Results never go here.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};

use super::remedies::remedy;
use crate::{Diagnostic, Error, Event, Severity, printable};

/// A progress bar is shown from this many studies on.
const MANY: usize = 10;
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Writes a line to standard error, and ignores a failure, which could not be reported anyway.
pub(super) fn say(line: impl Display) {
    around_bar(|| _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string())));
}

/// Takes the progress bar away while `write` writes to the terminal.
pub(super) fn around_bar(write: impl FnOnce()) {
    match BAR.lock().ok().and_then(|bar| bar.clone()) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Writes a diagnostic, with its remedy in the words of the command line.
pub(super) fn show(diagnostic: &Diagnostic) {
    let mut worded = diagnostic.clone();
    worded.remedy = remedy(diagnostic).or(worded.remedy);
    worded.lines().iter().for_each(say);
}

pub(super) fn error(error: &Error) {
    show(error.diagnostic());
}

/// Writes an error that the command goes on after. `consequence` starts the message.
pub(super) fn warning(consequence: &str, error: &Error) {
    let mut warning = error.diagnostic().clone();
    (warning.severity, warning.message) = (Severity::Warning, format!("{consequence}{error}"));
    (warning.file, warning.line, warning.column) = (None, None, None);
    show(&warning);
}

/// Shows a job's diagnostics, and a progress bar if there are many studies and someone is watching.
pub(super) fn listen(event: Event<'_>) {
    if let Event::Diagnostic(diagnostic) = event {
        return show(diagnostic);
    }
    let Ok(mut bar) = BAR.lock() else { return };
    match event {
        Event::Started(total) if total >= MANY && std::io::stderr().is_terminal() => {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} studies, {eta} left");
            *bar = (style.ok()).map(|style| ProgressBar::new(total as u64).with_style(style));
        }
        Event::Advanced => bar.iter().for_each(|bar| bar.inc(1)),
        Event::Stopped => bar.take().iter().for_each(ProgressBar::finish_and_clear),
        _ => {}
    }
}

/// The width to fit tables to, if standard output is a terminal.
pub(super) fn width() -> Option<u16> {
    terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0)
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
