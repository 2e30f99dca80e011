//! Finds names by their words, also with a slip of the fingers.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A shorter word is too like others to be taken for a slip.
const SHORTEST_SLIP: usize = 4;
/// From this length on, a word may have two slips.
const LONG_WORD: usize = 8;

/// How a name fits what was typed, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// The name has the same words, but may differ in letter case or punctuation.
    SameWords,
    /// The name has the words of the text, among other words or in another order.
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

/// An index of names by their words. Each name comes with the `T` that it names.
pub(crate) struct WordIndex<T> {
    /// The words in lower case, one after the other, and where each starts and the last ends.
    text: String,
    starts: Vec<u32>,
    ids: HashTable<(u64, u32)>,
    /// The words of each name, one name after the other.
    sequence: Vec<u32>,
    names: Vec<Name<T>>,
    /// For each place in `sequence`: the name that the place belongs to, and the previous place
    /// with the same word.
    uses: Vec<(u32, Option<std::num::NonZeroU32>)>,
    /// For each word: the word's last place, counted from 1, and the number of its places.
    last_uses: Vec<(u32, u32)>,
    /// For each word, its letters.
    letters: OnceLock<Vec<u32>>,
}

pub(crate) struct Hit<'a, T> {
    pub(crate) owner: &'a T,
    pub(crate) name: &'a str,
    pub(crate) fit: Fit,
    /// How many slips, and then how many words, the name is away.
    pub(crate) distance: (usize, usize),
}

/// A text such as `%` is its own word.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let has_words = text.contains(char::is_alphanumeric);
    text.split(move |c: char| has_words && !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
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
    pub(crate) fn new<N: Into<Cow<'static, str>>>(
        names: impl ExactSizeIterator<Item = (N, T)>,
    ) -> Self {
        let count = names.len();
        let mut index = Self {
            text: String::with_capacity(8 * count),
            starts: vec![0],
            ids: HashTable::with_capacity(count / 2),
            sequence: Vec::with_capacity(4 * count),
            names: Vec::with_capacity(count),
            uses: Vec::with_capacity(4 * count),
            last_uses: Vec::new(),
            letters: OnceLock::new(),
        };
        for (text, owner) in names {
            let text = text.into();
            words(&text).for_each(|word| index.add(word));
            index.names.push(Name {
                text,
                end: index.sequence.len() as u32,
                owner,
            });
        }
        index
    }

    /// Adds a word of the next name.
    fn add(&mut self, word: &str) {
        let start = self.text.len();
        if word.is_ascii() {
            self.text.push_str(word);
            self.text[start..].make_ascii_lowercase();
        } else {
            self.text.push_str(&word.to_lowercase());
        }
        let hash = FxBuildHasher.hash_one(&self.text[start..]);
        let id = match self.id(hash, &self.text[start..]) {
            Some(known) => {
                self.text.truncate(start);
                known
            }
            None => {
                let new = self.last_uses.len() as u32;
                self.starts.push(self.text.len() as u32);
                self.last_uses.push((0, 0));
                self.ids.insert_unique(hash, (hash, new), |(hash, _)| *hash);
                new
            }
        };
        let (last, count) = &mut self.last_uses[id as usize];
        self.uses
            .push((self.names.len() as u32, std::num::NonZeroU32::new(*last)));
        self.sequence.push(id);
        (*last, *count) = (self.sequence.len() as u32, *count + 1);
    }

    fn word(&self, id: u32) -> &str {
        &self.text[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }

    fn id(&self, hash: u64, word: &str) -> Option<u32> {
        let found = self.ids.find(hash, |(stored_hash, id)| {
            *stored_hash == hash && self.word(*id) == word
        });
        found.map(|(_, id)| *id)
    }

    /// `word` is in lower case.
    pub(crate) fn has(&self, word: &str) -> bool {
        !self.same(word).is_empty()
    }

    fn same(&self, word: &str) -> Vec<(u32, usize)> {
        Vec::from_iter(
            self.id(FxBuildHasher.hash_one(word), word)
                .map(|id| (id, 0)),
        )
    }

    /// The names that have each word of the text. A word that `may_be_wrong` accepts may be
    /// misspelt, or may be only the start of a word.
    pub(crate) fn find(&self, text: &str, may_be_wrong: impl Fn(&str) -> bool) -> Vec<Hit<'_, T>> {
        let lowered: Vec<_> = words(text).map(str::to_lowercase).collect();
        let mut wanted: Vec<_> = lowered.iter().map(|word| self.same(word)).collect();
        // A word that is not here is the likeliest to end the search, so it goes first.
        let mut order: Vec<_> = (0..lowered.len()).collect();
        order.sort_by_key(|place| (!wanted[*place].is_empty(), may_be_wrong(&lowered[*place])));
        for place in order {
            if may_be_wrong(&lowered[place]) {
                wanted[place] = self.near(&lowered[place]);
            }
            if wanted[place].is_empty() {
                return Vec::new();
            }
        }
        self.having(&wanted)
    }

    /// The words that may be meant, each with its number of slips.
    fn near(&self, word: &str) -> Vec<(u32, usize)> {
        // `C25299` is no slip for `C25298`.
        if word.len() < SHORTEST_SLIP || word.contains(|c: char| c.is_ascii_digit()) {
            return self.same(word);
        }
        let (word_letters, allowed) = (letters(word), 1 + usize::from(word.len() >= LONG_WORD));
        let all = self.letters.get_or_init(|| {
            (0..self.last_uses.len() as u32)
                .map(|id| letters(self.word(id)))
                .collect()
        });
        // Clearing the lowest bit is far quicker than counting bits without the processor's help.
        let one_fewer = |letters: u32| letters & letters.wrapping_sub(1);
        let is_few = |letters| {
            one_fewer(if allowed > 1 {
                one_fewer(letters)
            } else {
                letters
            }) == 0
        };
        let mut near = Vec::new();
        for (theirs, id) in all.iter().zip(0..) {
            let lacking = word_letters & !theirs;
            let has_like_letters = is_few(lacking) & is_few(theirs & !word_letters);
            if has_like_letters || lacking == 0 {
                let other = self.word(id);
                let may_be_slip = has_like_letters && other.len().abs_diff(word.len()) <= allowed;
                let slips = may_be_slip.then(|| strsim::osa_distance(word, other));
                let slips = slips
                    .filter(|slips| *slips <= allowed)
                    .or_else(|| other.starts_with(word).then_some(allowed + 1));
                near.extend(slips.map(|slips| (id, slips)));
            }
        }
        near
    }

    /// `wanted` has, for each word of the text, the words that may stand for it, in order of id.
    fn having(&self, wanted: &[Vec<(u32, usize)>]) -> Vec<Hit<'_, T>> {
        let last_use = |(word, _): &(u32, usize)| self.last_uses[*word as usize];
        let rarest = wanted
            .iter()
            .min_by_key(|any| any.iter().map(|word| last_use(word).1).sum::<u32>());
        let holders = |word| {
            let at = |place: u32| self.uses[place as usize - 1];
            std::iter::successors(Some(at(last_use(word).0)), move |(_, earlier)| {
                Some(at((*earlier)?.get()))
            })
            .map(|(name, _)| name)
        };
        let hit = |place: u32| {
            let name = &self.names[place as usize];
            let start = place
                .checked_sub(1)
                .map_or(0, |last| self.names[last as usize].end);
            let name_words = &self.sequence[start as usize..name.end as usize];
            let slips_for = |any: &Vec<(u32, usize)>, word: &u32| {
                Some(any[any.binary_search_by_key(word, |(id, _)| *id).ok()?].1)
            };
            let fewest = |any| {
                name_words
                    .iter()
                    .filter_map(|word| slips_for(any, word))
                    .min()
            };
            let slips = wanted.iter().map(fewest).sum::<Option<usize>>()?;
            let is_whole = name_words.len() == wanted.len()
                && wanted
                    .iter()
                    .zip(name_words)
                    .all(|(any, word)| slips_for(any, word).is_some());
            let fit = match (slips, is_whole) {
                (0, true) => Fit::SameWords,
                (0, false) => Fit::Part,
                (_, true) => Fit::Near,
                (_, false) => Fit::NearPart,
            };
            Some(Hit {
                owner: &name.owner,
                name: &name.text,
                fit,
                distance: (slips, name_words.len()),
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
