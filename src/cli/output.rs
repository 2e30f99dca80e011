//! Where results go. A file is replaced only once its new content is whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use same_file::Handle;
use trialgraph::{Error, ErrorKind, Result, Store};

use super::Status;
use super::inputs::InputFiles;

const STORE_PARTS: [&str; 7] = [
    "manifest.json",
    "lock",
    "files",
    "entries",
    "summaries",
    "index",
    "unclaimed",
];

#[derive(clap::Args, Default)]
pub(super) struct Output {
    /// Write to this file, not to standard output; its extension chooses the format
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    path: Option<PathBuf>,
}

impl Output {
    pub(super) fn file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// A file in the folder that this names.
    pub(super) fn within(&self, name: &Path) -> Self {
        Self {
            path: self.file().map(|folder| folder.join(name)),
        }
    }

    /// The format whose name or alias is the file's extension.
    pub(super) fn format<F: ValueEnum>(&self) -> Option<F> {
        F::from_str(self.file()?.extension()?.to_str()?, true).ok()
    }

    /// The width to fit tables to.
    pub(super) fn width(&self) -> Option<u16> {
        super::console::width().filter(|_| self.file().is_none())
    }

    /// Fails if the output is one of the inputs, or a part of the store.
    pub(super) fn refuse_to_overwrite(&self, inputs: &InputFiles, store: &Path) -> Result<()> {
        let Some(output) = self.file() else {
            return Ok(());
        };
        if is_part_of_store(output, store) {
            let error = Error::new(
                ErrorKind::Usage,
                "is a part of the store, which would be damaged",
            );
            return Err(error.in_file(output.display()));
        }
        // A pipe or a device is written to, not replaced, and opening one to compare it could
        // block.
        let Some(target) = output
            .is_file()
            .then(|| Handle::from_path(output).ok())
            .flatten()
        else {
            return Ok(());
        };
        let is_target = |input: &&PathBuf| match input.to_str() {
            Some("-") => Handle::stdin().is_ok_and(|input| input == target),
            _ => input.is_file() && Handle::from_path(input).is_ok_and(|input| input == target),
        };
        match inputs.all().iter().find(is_target) {
            Some(_) => Err(
                Error::new(ErrorKind::Usage, "is an input too, and would be lost")
                    .in_file(output.display()),
            ),
            None => Ok(()),
        }
    }

    pub(super) fn write_text(&self, text: &str) -> Result<Status> {
        self.write(|out| Ok(out.write_all(text.as_bytes())?))
            .map(|()| Status::Done)
    }

    pub(super) fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let Some(path) = self.file() else {
            let mut out = io::stdout().lock();
            return write(&mut out).and_then(|()| Ok(out.flush()?));
        };
        replace(path, write).map_err(|error| {
            if error.kind() == ErrorKind::Io {
                error.in_file(path.display())
            } else {
                error
            }
        })
    }
}

/// A user may keep files of their own beside the manifest, but not in the store's folders.
fn is_part_of_store(path: &Path, store: &Path) -> bool {
    let (Ok(path), Ok(store)) = (path.canonicalize(), store.canonicalize()) else {
        return false;
    };
    let first = path
        .strip_prefix(&store)
        .ok()
        .and_then(|inner| inner.iter().next()?.to_str());
    first.is_some_and(|first| STORE_PARTS.contains(&first)) && Store::exists(&store)
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        return write(&mut File::options().write(true).open(path)?);
    }
    // If the path is a symbolic link, the file that it points to is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(Error::new(
            ErrorKind::Io,
            format!("there is no folder {}", folder.display()),
        ));
    }
    let mut unfinished = tempfile::Builder::new()
        .prefix(".trialgraph-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        unfinished
            .as_file()
            .set_permissions(metadata.permissions())?;
    }
    write(unfinished.as_file_mut())?;
    unfinished
        .persist(&target)
        .map_err(|failure| failure.error)?;
    Ok(())
}
