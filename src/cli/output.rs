//! Where results go. A file is replaced only once its new content is whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use trialgraph::{Error, ErrorKind, Result};

use super::Status;

#[derive(clap::Args, Default)]
pub(super) struct Output {
    /// Write to this file, not to standard output; its extension chooses the format
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    path: Option<PathBuf>,
}

impl Output {
    fn file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// The format whose name or alias is the file's extension.
    pub(super) fn format<F: ValueEnum>(&self) -> Option<F> {
        F::from_str(self.file()?.extension()?.to_str()?, true).ok()
    }

    /// The width to fit tables to.
    pub(super) fn width(&self) -> Option<u16> {
        super::console::width().filter(|_| self.file().is_none())
    }

    pub(super) fn refuse_to_overwrite(&self, inputs: &[PathBuf]) -> Result<()> {
        let Some(target) = self.file().and_then(|path| path.canonicalize().ok()) else { return Ok(()) };
        match inputs.iter().find(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            Some(input) => {
                Err(Error::new(ErrorKind::Usage, "is an input too, and would be lost").in_file(input.display()))
            }
            None => Ok(()),
        }
    }

    pub(super) fn write_text(&self, text: &str) -> Result<Status> {
        self.write(|out| Ok(out.write_all(text.as_bytes())?)).map(|()| Status::Done)
    }

    pub(super) fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let Some(path) = self.file() else {
            let mut out = io::stdout().lock();
            return write(&mut out).and_then(|()| Ok(out.flush()?));
        };
        replace(path, write)
            .map_err(|error| if error.kind() == ErrorKind::Io { error.in_file(path.display()) } else { error })
    }
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return write(&mut File::options().write(true).open(path)?);
    }
    // Through a link, to the file that it names.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(Error::new(ErrorKind::Io, format!("there is no folder {}", folder.display())));
    }
    let mut unfinished =
        tempfile::Builder::new().prefix(".trialgraph-").make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        unfinished.as_file().set_permissions(metadata.permissions())?;
    }
    write(unfinished.as_file_mut())?;
    unfinished.persist(&target).map_err(|failure| failure.error)?;
    Ok(())
}
