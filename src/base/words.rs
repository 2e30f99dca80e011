//! Finds the names that share words with a text, weighted by how rare each word is.

use compact_str::CompactString;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A shorter word is too like others to be taken for a slip or for another word's start.
const SHORTEST_SLIP: usize = 4;
/// From this length on, a word may have two slips.
const LONG_WORD: usize = 8;
/// A word that more names have is taken to be spelt right.
const RARE: usize = 2;
/// Names are gathered by the rarest words of a text, until there are this many.
const MOST_NAMES: usize = 1200;
/// A text's further words are not looked for.
pub(crate) const MOST_WORDS: usize = u32::BITS as usize;
/// The words that only hold a sentence together.
const FILLERS: &str = "a an and are as at be by did do doe for had has have how if in is it of on or please s that the \
    their there they this to was were what when which will with you your";
const FILLER_WEIGHT: f32 = 0.25;
/// What a word weighs that is like no word of any name.
const UNKNOWN_WEIGHT: f32 = 6.0;

/// An index of names by their words. A name is known by its place among those that were indexed.
pub(crate) struct WordIndex {
    /// Each word as [`stem`] gives it. Its place here is its id.
    words: IndexSet<CompactString, FxBuildHasher>,
    weights: Vec<f32>,
    /// Each word's first letters, its id and the set of its letters, in order.
    by_start: Vec<([u8; SHORTEST_SLIP], u32, u32)>,
    words_by_name: Lists,
    names_by_word: Lists,
}

/// Names as the ids of their words, before they are indexed.
#[derive(Clone)]
pub(crate) struct SplitNames {
    words: IndexSet<CompactString, FxBuildHasher>,
    by_name: Lists,
}

/// Lists of numbers, one after the other, so that no list needs memory of its own.
#[derive(Clone)]
struct Lists {
    values: Vec<u32>,
    bounds: Vec<u32>,
}

/// A word of a text that is looked up.
pub(crate) struct TypedWord {
    pub(crate) stem: CompactString,
    pub(crate) weight: f32,
    /// The ids of the words that it may stand for, each with a closeness up to 1.
    meanings: Vec<(u32, f32)>,
}

/// A name that has some of a text's words.
pub(crate) struct Hit {
    pub(crate) name: usize,
    /// A bit for each typed word that the name has in some form.
    pub(crate) found: u32,
    /// The weight of those typed words, each times its closeness.
    pub(crate) weight: f32,
    /// The share of the name's own weight that the text or its background accounts for.
    pub(crate) share_of_name: f32,
    /// It has each typed word as it was typed, or in the plural or the singular.
    pub(crate) has_all: bool,
}

impl Hit {
    /// Whether the text accounts for each word of the name, but for rounding.
    pub(crate) fn is_whole_name(&self) -> bool {
        self.share_of_name > 0.999
    }
}

/// A text such as `%` is its own word.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let has_words = text.contains(char::is_alphanumeric);
    text.split(move |c: char| has_words && !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

/// The words that a text is found by. `%` is one, since `Basophils %` are not `Basophils`.
pub(crate) fn search_words(text: &str) -> impl Iterator<Item = &str> {
    let has_percent = text.as_bytes().contains(&b'%') && text.contains(char::is_alphanumeric);
    words(text).chain(has_percent.then_some("%"))
}

/// A word in lower case, without the `s` of a plural.
pub(crate) fn stem(word: &str) -> CompactString {
    singular(&word.to_lowercase()).into()
}

fn singular(word: &str) -> &str {
    match word.as_bytes() {
        [_, _, .., before, b's'] if !b"isu".contains(before) => &word[..word.len() - 1],
        _ => word,
    }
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

impl SplitNames {
    pub(crate) fn with_capacity(names: usize) -> Self {
        let (values, bounds) = (Vec::with_capacity(5 * names), vec![0]);
        Self {
            words: IndexSet::with_capacity_and_hasher(names / 3, FxBuildHasher),
            by_name: Lists { values, bounds },
        }
    }

    pub(crate) fn add(&mut self, name: &str) {
        let Lists { values, bounds } = &mut self.by_name;
        search_words(&name.to_lowercase())
            .map(singular)
            .for_each(|word| {
                let known = self.words.get_index_of(word);
                values.push(known.unwrap_or_else(|| self.words.insert_full(word.into()).0) as u32);
            });
        bounds.push(values.len() as u32);
    }
}

impl Lists {
    fn get(&self, place: u32) -> &[u32] {
        let place = place as usize;
        &self.values[self.bounds[place] as usize..self.bounds[place + 1] as usize]
    }

    /// For each value below `count`, the places of the lists that have it.
    fn inverted(&self, count: usize) -> Self {
        let mut bounds = vec![0; count + 1];
        for value in &self.values {
            bounds[*value as usize + 1] += 1;
        }
        for place in 0..count {
            bounds[place + 1] += bounds[place];
        }
        let (mut values, mut next) = (vec![0; self.values.len()], bounds.clone());
        for place in 0..self.bounds.len() as u32 - 1 {
            for value in self.get(place) {
                values[next[*value as usize] as usize] = place;
                next[*value as usize] += 1;
            }
        }
        Self { values, bounds }
    }
}

impl WordIndex {
    pub(crate) fn new(names: SplitNames) -> Self {
        let SplitNames {
            words: all,
            by_name: words_by_name,
        } = names;
        let count = words_by_name.bounds.len();
        let names_by_word = words_by_name.inverted(all.len());
        let (mut weights, mut by_start) = (Vec::with_capacity(all.len()), Vec::new());
        for (word, id) in all.iter().zip(0..) {
            weights.push((1.0 + count as f32 / names_by_word.get(id).len() as f32).ln());
            // `C25299` is no slip for `C25298`.
            if let Some(start) = word.as_bytes().first_chunk()
                && !word.contains(|c: char| c.is_ascii_digit())
            {
                by_start.push((*start, id, letters(word)));
            }
        }
        for id in FILLERS.split(' ').filter_map(|word| all.get_index_of(word)) {
            weights[id] = FILLER_WEIGHT;
        }
        by_start.sort_unstable_by_key(|(start, ..)| u32::from_be_bytes(*start));
        Self {
            words: all,
            weights,
            by_start,
            words_by_name,
            names_by_word,
        }
    }

    pub(crate) fn id(&self, word: &str) -> Option<u32> {
        self.words.get_index_of(&stem(word)).map(|id| id as u32)
    }

    /// A word with all that it may stand for: itself, the words of `equivalents`, the words that start as it
    /// does, the words that it may be a slip for, and its halves.
    pub(crate) fn typed(&self, word: &str, equivalents: &[String]) -> TypedWord {
        let (own, word) = (self.id(word), stem(word));
        let mut meanings = Vec::from_iter(own.map(|id| (id, 1.0)));
        meanings.extend(
            equivalents
                .iter()
                .filter_map(|other| Some((self.id(other)?, 0.9))),
        );
        if let Some(start) = word.as_bytes().first_chunk()
            && !word.contains(|c: char| c.is_ascii_digit())
        {
            let is_rare = own.is_none_or(|id| self.names_by_word.get(id).len() <= RARE);
            let (first, end) = (
                self.by_start.partition_point(|other| other.0 < *start),
                self.by_start.partition_point(|other| other.0 <= *start),
            );
            let own_letters = letters(&word);
            let others = if is_rare {
                &self.by_start
            } else {
                &self.by_start[first..end]
            };
            // Clearing the lowest bits is far quicker than counting bits without the processor's help.
            let one_fewer = |letters: u32| letters & letters.wrapping_sub(1);
            for (other_start, id, other_letters) in others {
                let may_be_slip = is_rare && one_fewer(one_fewer(own_letters ^ other_letters)) == 0;
                if (may_be_slip || other_start == start)
                    && Some(*id) != own
                    && let Some(closeness) =
                        closeness(&word, &self.words[*id as usize], may_be_slip)
                {
                    meanings.push((*id, closeness));
                }
            }
        }
        // `glutamyltransferase` is also written in two words.
        for place in (SHORTEST_SLIP..word.len().saturating_sub(SHORTEST_SLIP - 1)).take(MOST_WORDS)
        {
            if let Some((start, end)) = word.split_at_checked(place)
                && let (Some(start), Some(end)) = (self.id(start), self.id(end))
            {
                meanings.extend([(start, 0.7), (end, 0.7)]);
            }
        }
        meanings.sort_by(|a, b| b.1.total_cmp(&a.1));
        let likeliest = meanings.first();
        TypedWord {
            stem: word,
            weight: likeliest.map_or(UNKNOWN_WEIGHT, |(id, _)| self.weights[*id as usize]),
            meanings,
        }
    }

    /// The names that share words with a text of up to [`MOST_WORDS`]. A name may have the words of
    /// `background` at no cost.
    pub(crate) fn find(&self, text: &[TypedWord], background: &[u32]) -> Vec<Hit> {
        // By id, the typed words that a word may be, the closest first.
        let mut wanted = FxHashMap::<_, Vec<_>>::default();
        for (word, place) in text.iter().zip(0_u32..) {
            for (id, closeness) in &word.meanings {
                wanted
                    .entry(*id)
                    .or_default()
                    .push((*closeness, 1 << place, word.weight));
            }
        }
        for id in background {
            wanted.entry(*id).or_default().push((0.9, 0, 0.0));
        }
        wanted
            .values_mut()
            .for_each(|typed| typed.sort_by(|a, b| b.0.total_cmp(&a.0)));
        let hit = |name: u32| {
            let (mut found, mut as_typed, mut weight, mut whole, mut told) =
                (0_u32, 0_u32, 0.0, 0.0, 0.0);
            for id in self.words_by_name.get(name) {
                let own_weight = self.weights[*id as usize];
                whole += own_weight;
                let Some(typed) = wanted.get(id) else {
                    continue;
                };
                told += own_weight * typed[0].0;
                for &(closeness, bit, typed_weight) in typed {
                    if found & bit == 0 {
                        weight += typed_weight * closeness;
                    }
                    found |= bit;
                    if closeness >= 1.0 {
                        as_typed |= bit;
                    }
                }
            }
            Hit {
                name: name as usize,
                found,
                weight,
                share_of_name: told / whole,
                has_all: as_typed.count_ones() as usize == text.len(),
            }
        };
        self.names_with(text).into_iter().map(hit).collect()
    }

    fn names_with(&self, text: &[TypedWord]) -> Vec<u32> {
        let (mut rarest_first, mut names) = (Vec::from_iter(text), Vec::new());
        rarest_first.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let whole: f32 = text.iter().map(|word| word.weight).sum();
        let mut left = whole;
        for word in rarest_first {
            // A name that has only the commonest words has too little of the text.
            if left > 0.25 * whole {
                left -= word.weight;
                for (id, _) in &word.meanings {
                    let more = self.names_by_word.get(*id);
                    if names.is_empty() || names.len() + more.len() <= MOST_NAMES {
                        names.extend(more);
                    }
                }
            }
        }
        // The lists are in order, which this sort makes use of.
        names.sort();
        names.dedup();
        names
    }
}

/// How close another word is to a typed one, if it is a form of the word, its whole, or its right spelling.
fn closeness(typed: &str, other: &str, may_be_slip: bool) -> Option<f32> {
    let start = typed
        .bytes()
        .zip(other.bytes())
        .take_while(|(a, b)| a == b)
        .count();
    let allowed = if typed.len() >= LONG_WORD && start > 0 {
        2
    } else {
        1
    };
    if may_be_slip
        && typed.len().abs_diff(other.len()) <= allowed
        && let slips = strsim::osa_distance(typed, other)
        && slips <= allowed
    {
        return Some(0.95 - slips as f32 / other.len() as f32);
    }
    let shared = 2.0 * start as f32 / (typed.len() + other.len()) as f32;
    let is_related = start >= SHORTEST_SLIP && (shared >= 0.7 || start == typed.len());
    is_related.then_some(0.35 + shared / 2.0)
}
