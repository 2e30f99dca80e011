//! Standard error: notes, errors and progress. Results never go here.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};
use trialgraph::Error;

use crate::text::printable;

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

pub(super) fn notes(file: &str, notes: &[String]) {
    notes
        .iter()
        .for_each(|note| say(format_args!("note: {file}: {note}")));
}

pub(super) fn error(error: &Error) {
    say(format_args!("error: {error}"));
    if let Some(hint) = error.hint() {
        say(format_args!("hint: {hint}"));
    }
}

pub(super) fn warning(text: impl Display, hint: Option<&str>) {
    say(format_args!("warning: {text}"));
    hint.iter()
        .for_each(|hint| say(format_args!("hint: {hint}")));
}

/// Shows a bar while the items go by, if there are many and someone is watching.
pub(super) fn progress<T>(total: usize, items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let bar = if total >= MANY && std::io::stderr().is_terminal() {
        ProgressBar::new(total as u64)
    } else {
        ProgressBar::hidden()
    };
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len} studies, {eta} left") {
        bar.set_style(style);
    }
    if let Ok(mut current) = BAR.lock() {
        *current = Some(bar.clone());
    }
    let shown = ClearedOnDrop(bar);
    items.inspect(move |_| shown.advance())
}

struct ClearedOnDrop(ProgressBar);

impl ClearedOnDrop {
    fn advance(&self) {
        self.0.inc(1);
    }
}

impl Drop for ClearedOnDrop {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// The width to fit tables to, if standard output is a terminal.
pub(super) fn width() -> Option<u16> {
    terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0)
}

/// An argument as a shell must be given it, for commands that we suggest.
pub(super) fn shell_word(word: &str) -> String {
    let plain = !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || "-_./:".contains(c));
    if plain {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
