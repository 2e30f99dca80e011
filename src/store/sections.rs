//! A file of named sections, each with its own checksum, so that a reader can take a few and trust those.
//!
//! The file has the length and the checksum of its directory, the directory, and the sections in order. The
//! directory has a key, which says what the file was made from, and each section's name, length and checksum.

use std::io::{self, Read, Seek, SeekFrom};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::Result;

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

#[derive(Default)]
pub(super) struct Writer {
    sections: Vec<(String, u64, u32)>,
    content: Vec<u8>,
}

impl Writer {
    pub(super) fn put_bytes(&mut self, name: &str, bytes: &[u8]) {
        self.sections
            .push((name.to_owned(), bytes.len() as u64, checksum(bytes)));
        self.content.extend_from_slice(bytes);
    }

    pub(super) fn put(&mut self, name: &str, value: &impl Serialize) -> Result<()> {
        self.put_bytes(name, &postcard::to_stdvec(value).map_err(io::Error::other)?);
        Ok(())
    }

    pub(super) fn finish(self, key: &str) -> Result<Vec<u8>> {
        let directory = postcard::to_stdvec(&(key, self.sections)).map_err(io::Error::other)?;
        let start = [directory.len() as u32, checksum(&directory)].map(u32::to_le_bytes);
        Ok([start.as_flattened(), &directory, &self.content].concat())
    }
}

pub(super) trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

/// Each method gives `None` if what it reads is missing or damaged.
pub(super) struct Reader {
    file: Box<dyn Seekable>,
    /// Left undecoded, since most readers want one of the first sections.
    directory: Vec<u8>,
    /// Where the first section starts.
    start: u64,
}

impl Reader {
    /// Also gives `None` for a file with another key.
    pub(super) fn new(mut file: impl Seekable + 'static, key: &str) -> Option<Self> {
        let mut head = [[0; 4]; 2];
        file.read_exact(head.as_flattened_mut()).ok()?;
        let [length, sum] = head.map(u32::from_le_bytes);
        let directory = checked(&mut file, length.into(), sum)?;
        let ((found, _count), directory) =
            postcard::take_from_bytes::<(&str, usize)>(&directory).ok()?;
        let start = size_of_val(&head) as u64 + u64::from(length);
        (found == key).then(|| Self {
            file: Box::new(file),
            directory: directory.to_vec(),
            start,
        })
    }

    /// The names and contents of the first sections that are wanted.
    pub(super) fn take_each(
        &mut self,
        most: usize,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Option<Vec<(&str, Vec<u8>)>> {
        let (mut rest, mut offset, mut found) = (&self.directory[..], self.start, Vec::new());
        while !rest.is_empty() && found.len() < most {
            let (name, length, sum);
            ((name, length, sum), rest) = postcard::take_from_bytes(rest).ok()?;
            if is_wanted(name) {
                self.file.seek(SeekFrom::Start(offset)).ok()?;
                found.push((name, checked(&mut self.file, length, sum)?));
            }
            offset = offset.checked_add(length)?;
        }
        Some(found)
    }

    pub(super) fn take_bytes(&mut self, wanted: &str) -> Option<Vec<u8>> {
        Some(self.take_each(1, |name| name == wanted)?.pop()?.1)
    }

    pub(super) fn take<T: DeserializeOwned>(&mut self, name: &str) -> Option<T> {
        postcard::from_bytes(&self.take_bytes(name)?).ok()
    }
}

fn checked(file: &mut impl Read, length: u64, sum: u32) -> Option<Vec<u8>> {
    // A damaged length must not make a reader ask for gigabytes of memory.
    let first = length.min(16 << 20);
    let mut bytes = vec![0; first as usize];
    file.read_exact(&mut bytes).ok()?;
    file.take(length - first).read_to_end(&mut bytes).ok()?;
    (checksum(&bytes) == sum).then_some(bytes)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn wanted(bytes: &[u8], key: &str) -> Option<Vec<u8>> {
        let (mut file, mut found) = (Reader::new(Cursor::new(bytes.to_vec()), key)?, Vec::new());
        for (_, section) in file.take_each(usize::MAX, |name| name != "b")? {
            found.extend(section);
        }
        Some(found)
    }

    #[test]
    fn damage_to_any_byte_that_is_read_is_noticed() {
        let mut file = Writer::default();
        for (name, bytes) in [("a", &[1, 2][..]), ("b", &[3]), ("c", &[4]), ("d", &[5])] {
            file.put_bytes(name, bytes);
        }
        let whole = file.finish("key").unwrap();
        assert_eq!(
            (wanted(&whole, "key"), wanted(&whole, "other")),
            (Some(vec![1, 2, 4, 5]), None)
        );
        for place in 0..whole.len() {
            let mut damaged = whole.clone();
            damaged[place] ^= 0x11;
            assert_eq!(
                wanted(&damaged, "key").is_some(),
                place == whole.len() - 3,
                "{place}"
            );
            assert_eq!(wanted(&whole[..place], "key"), None);
        }
    }
}
