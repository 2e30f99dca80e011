//! Finds names by their words, also with a slip of the fingers.

use std::borrow::Cow;
use std::sync::OnceLock;

use compact_str::CompactString;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A shorter word is too like others to be taken for a slip.
const SHORTEST_SLIP: usize = 4;
/// From this length on, a word may have two slips.
const LONG_WORD: usize = 8;

/// How a name fits what was typed, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Identical,
    /// It differs in letter case or punctuation.
    SameWords,
    /// It has the words, among others or in another order.
    Part,
    Near,
    NearPart,
}

struct Name<T> {
    text: Cow<'static, str>,
    /// Where its words end in `sequence`.
    end: u32,
    owner: T,
}

/// Names, each with what it is the name of.
pub(crate) struct WordIndex<T> {
    words: IndexSet<CompactString, FxBuildHasher>,
    /// The words of each name, one name after the other.
    sequence: Vec<u32>,
    names: Vec<Name<T>>,
    /// For each word, the names that have it.
    holders: Vec<Vec<u32>>,
    /// For each word, its letters.
    letters: OnceLock<Vec<u32>>,
}

pub(crate) struct Hit<'a, T> {
    pub(crate) owner: &'a T,
    pub(crate) fit: Fit,
    /// How many slips, and then how many words, the name is away.
    pub(crate) distance: (usize, usize),
}

impl<T> Default for WordIndex<T> {
    fn default() -> Self {
        Self {
            words: IndexSet::default(),
            sequence: Vec::new(),
            names: Vec::new(),
            holders: Vec::new(),
            letters: OnceLock::new(),
        }
    }
}

/// In lower case. A text such as `%` is its own word.
fn words(text: &str) -> impl Iterator<Item = CompactString> {
    let has_words = text.contains(char::is_alphanumeric);
    text.split(move |c: char| has_words && !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(CompactString::from_str_to_lowercase)
}

fn letters(word: &str) -> u32 {
    word.bytes().fold(0, |all, byte| all | 1 << (byte % 32))
}

/// `plannedEnrollmentNumber` as `planned Enrollment Number`.
pub(crate) fn spaced(name: &str) -> String {
    let mut text = String::with_capacity(name.len() + 4);
    for c in name.chars() {
        text.extend((c.is_uppercase() && text.ends_with(char::is_lowercase)).then_some(' '));
        text.push(c);
    }
    text
}

impl<T> WordIndex<T> {
    pub(crate) fn add(&mut self, text: impl Into<Cow<'static, str>>, owner: T) {
        let (text, name) = (text.into(), self.names.len() as u32);
        for word in words(&text) {
            let (word, is_new) = self.words.insert_full(word);
            self.holders.extend(is_new.then(Vec::new));
            self.holders[word].push(name);
            self.sequence.push(word as u32);
        }
        let end = self.sequence.len() as u32;
        self.names.push(Name { text, end, owner });
    }

    /// The names that have each word of the text.
    pub(crate) fn find(&self, text: &str) -> Vec<Hit<'_, T>> {
        let same = |word: CompactString| {
            Vec::from_iter(self.words.get_index_of(&word).map(|id| (id as u32, 0)))
        };
        self.having(text, &words(text).map(same).collect::<Vec<_>>())
    }

    /// The same where each word may have a slip, or be only the start of one.
    pub(crate) fn find_near(&self, text: &str) -> Vec<Hit<'_, T>> {
        let mut wanted = Vec::new();
        for word in words(text) {
            wanted.push(self.near(&word));
            if wanted.last().is_some_and(Vec::is_empty) {
                return Vec::new();
            }
        }
        self.having(text, &wanted)
    }

    /// The words that may be meant, each with its number of slips.
    fn near(&self, word: &str) -> Vec<(u32, usize)> {
        // `C25299` is no slip for `C25298`.
        if word.len() < SHORTEST_SLIP || word.contains(|c: char| c.is_ascii_digit()) {
            return Vec::from_iter(self.words.get_index_of(word).map(|id| (id as u32, 0)));
        }
        let (own, allowed) = (letters(word), 1 + usize::from(word.len() >= LONG_WORD));
        let all = self
            .letters
            .get_or_init(|| self.words.iter().map(|word| letters(word)).collect());
        let is_few = |letters: u32| letters.count_ones() as usize <= allowed;
        let slips = |(theirs, id): (&u32, u32)| {
            let other = is_few(own & !theirs).then(|| &self.words[id as usize])?;
            let may_be_slip = is_few(theirs & !own) && other.len().abs_diff(word.len()) <= allowed;
            let slips = may_be_slip.then(|| strsim::osa_distance(word, other));
            let slips = slips.filter(|slips| *slips <= allowed);
            Some((
                id,
                slips.or_else(|| other.starts_with(word).then_some(allowed + 1))?,
            ))
        };
        all.iter().zip(0..).filter_map(slips).collect()
    }

    /// `wanted` has, for each word of the text, the words that may stand for it, in order of id.
    fn having(&self, text: &str, wanted: &[Vec<(u32, usize)>]) -> Vec<Hit<'_, T>> {
        let holders = |(word, _): &(u32, usize)| &self.holders[*word as usize];
        let rarest = wanted
            .iter()
            .min_by_key(|any| any.iter().map(|one| holders(one).len()).sum::<usize>());
        let hit = |&place: &u32| {
            let name = &self.names[place as usize];
            let start = place
                .checked_sub(1)
                .map_or(0, |last| self.names[last as usize].end);
            let own = &self.sequence[start as usize..name.end as usize];
            let slips_for = |any: &Vec<(u32, usize)>, word: &u32| {
                Some(any[any.binary_search_by_key(word, |(id, _)| *id).ok()?].1)
            };
            let fewest = |any| own.iter().filter_map(|word| slips_for(any, word)).min();
            let slips = wanted.iter().map(fewest).sum::<Option<usize>>()?;
            let is_whole = own.len() == wanted.len()
                && wanted
                    .iter()
                    .zip(own)
                    .all(|(any, word)| slips_for(any, word).is_some());
            let fit = match (slips, is_whole) {
                (0, true) if name.text == text => Fit::Identical,
                (0, true) => Fit::SameWords,
                (0, false) => Fit::Part,
                (_, true) => Fit::Near,
                (_, false) => Fit::NearPart,
            };
            Some(Hit {
                owner: &name.owner,
                fit,
                distance: (slips, own.len()),
            })
        };
        rarest
            .into_iter()
            .flatten()
            .flat_map(holders)
            .filter_map(hit)
            .collect()
    }
}
