//! Finds names by their words, also with a slip of the fingers.

use std::borrow::Cow;
use std::ops::Range;

use compact_str::CompactString;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// A shorter word is too like others to be taken for a slip.
const SHORTEST_SLIP: usize = 4;
/// From this length on, a word may have two slips.
const LONG_WORD: usize = 8;

/// How a name fits what was typed, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    /// Where its words are in `uses`.
    words: Range<u32>,
    owner: T,
}

/// An index of names by their words. Each name comes with the `T` that it names.
pub(crate) struct WordIndex<T> {
    /// Each word in lower case. Its place here is its id.
    words: IndexMap<CompactString, Word, FxBuildHasher>,
    /// The words of each name, one name after the other.
    uses: Vec<WordUse>,
    names: Vec<Name<T>>,
}

#[derive(Default)]
struct Word {
    letters: u32,
    count: u32,
    last_use: Option<u32>,
}

/// A word in a name. The uses of one word are a linked list, so that no word needs memory of its own.
struct WordUse {
    word: u32,
    name: u32,
    earlier: Option<u32>,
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
        if c.is_uppercase() && text.ends_with(char::is_lowercase) {
            text.push(' ');
        }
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
            words: IndexMap::with_capacity_and_hasher(count / 2, FxBuildHasher),
            uses: Vec::with_capacity(4 * count),
            names: Vec::with_capacity(count),
        };
        for (text, owner) in names {
            let (text, start) = (text.into(), index.uses.len() as u32);
            words(&text).for_each(|word| index.add(word));
            let words = start..index.uses.len() as u32;
            index.names.push(Name { text, words, owner });
        }
        index
    }

    /// Adds a word of the next name.
    fn add(&mut self, word: &str) {
        let mut lower = CompactString::new(word);
        // The library's way for any letter takes a fifth of a lookup's time.
        if word.is_ascii() {
            lower.make_ascii_lowercase();
        } else {
            lower = word.to_lowercase().into();
        }
        let entry = self.words.entry(lower);
        let id = entry.index() as u32;
        let word = entry.or_insert_with_key(|word| Word {
            letters: letters(word),
            ..Word::default()
        });
        word.count += 1;
        let earlier = word.last_use.replace(self.uses.len() as u32);
        self.uses.push(WordUse {
            word: id,
            name: self.names.len() as u32,
            earlier,
        });
    }

    /// `word` is in lower case.
    pub(crate) fn has(&self, word: &str) -> bool {
        self.words.contains_key(word)
    }

    fn same(&self, word: &str) -> Vec<(usize, usize)> {
        Vec::from_iter(self.words.get_index_of(word).map(|id| (id, 0)))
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
    fn near(&self, word: &str) -> Vec<(usize, usize)> {
        // `C25299` is no slip for `C25298`.
        if word.len() < SHORTEST_SLIP || word.contains(|c: char| c.is_ascii_digit()) {
            return self.same(word);
        }
        let (word_letters, allowed) = (letters(word), 1 + usize::from(word.len() >= LONG_WORD));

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
        for (
            id,
            (
                other,
                Word {
                    letters: theirs, ..
                },
            ),
        ) in self.words.iter().enumerate()
        {
            let lacking = word_letters & !theirs;
            let has_like_letters = is_few(lacking) & is_few(theirs & !word_letters);
            if has_like_letters
                && other.len().abs_diff(word.len()) <= allowed
                && let slips = strsim::osa_distance(word, other)
                && slips <= allowed
            {
                near.push((id, slips));
            } else if lacking == 0 && other.starts_with(word) {
                near.push((id, allowed + 1));
            }
        }
        near
    }

    /// `wanted` has, for each word of the text, the words that may stand for it, in order of id.
    fn having(&self, wanted: &[Vec<(usize, usize)>]) -> Vec<Hit<'_, T>> {
        let rarest = wanted
            .iter()
            .min_by_key(|any| any.iter().map(|(id, _)| self.words[*id].count).sum::<u32>());
        let uses = |(id, _): &(usize, usize)| {
            let at = |place: Option<u32>| self.uses.get(place? as usize);
            std::iter::successors(at(self.words[*id].last_use), move |later| at(later.earlier))
        };
        let hit = |found: &WordUse| {
            let name = &self.names[found.name as usize];
            let name_words = &self.uses[name.words.start as usize..name.words.end as usize];
            let slips_for = |any: &Vec<(usize, usize)>, WordUse { word, .. }: &WordUse| {
                Some(
                    any[any
                        .binary_search_by_key(&(*word as usize), |(id, _)| *id)
                        .ok()?]
                    .1,
                )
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
            .flat_map(uses)
            .filter_map(hit)
            .collect()
    }
}
