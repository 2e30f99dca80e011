//! Which pairs of nodes are only guesses. As for any link, a pair is sure if its evidence fits one candidate on each
//! side, and nothing speaks against it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::digests::Digests;
use super::naming::KNOWN_BY_USE;
use super::tree::{NodeId, Thing, Value};
use crate::base::only;

/// An old node and a new node.
type Pair = (NodeId, NodeId);

/// A study has one of each, whatever it is called. Its other parts are known by their names and their words.
const WHOLES: [&str; 6] = [
    "Study",
    "StudyVersion",
    "StudyDesign",
    "StudyDesignPopulation",
    "MetaDataVersion",
    "StudyDefinitionDocumentVersion",
];

/// The start of a name such as `INC3`, and its number. A variable's name is never a mere number.
fn numbering(thing: &Thing) -> Option<(&str, usize)> {
    if ["Item", "ItemGroup", "CodeList"].contains(&thing.class.as_str()) {
        return None;
    }
    let name = thing.text("name")?;
    let start = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((start, name[start.len()..].parse().ok()?))
}

/// The hashes of the words that tell a thing from its siblings, the most telling first.
fn wordings(study: &Digests<'_>, node: NodeId) -> Vec<u64> {
    let thing = &study.tree[node];
    // In USDM 4, a criterion has its text in an item of its own.
    let items = thing
        .values("criterionItemId")
        .iter()
        .filter_map(Value::node);
    let of_items = items.flat_map(|item| study.tree[item].values("text"));
    let own = ["text", "label", "sectionTitle", "description", "decode"]
        .into_iter()
        .flat_map(|key| thing.values(key));
    // A placeholder such as `-` tells nothing.
    let has_words = |value: &&Value| {
        value
            .written()
            .is_some_and(|text| text.contains(char::is_alphanumeric))
    };
    of_items
        .chain(own)
        .filter(has_words)
        .map(|value| study.of_value(value))
        .collect()
}

/// The siblings whose names only count them, without a gap, each under its most telling words if no other has those.
pub(super) fn counted(study: &Digests<'_>, siblings: &[NodeId]) -> FxHashMap<u64, Option<NodeId>> {
    let mut runs = FxHashMap::<_, Vec<_>>::default();
    for &node in siblings {
        if let Some((start, number)) = numbering(&study.tree[node]) {
            runs.entry(start).or_default().push((number, node));
        }
    }
    let mut by_words = FxHashMap::default();
    for mut run in runs.into_values() {
        run.sort_unstable();
        let has_gap = run.windows(2).any(|two| two[1].0 - two[0].0 != 1);
        for (_, node) in run {
            if let Some(&words) = wordings(study, node).first() {
                by_words
                    .entry(words)
                    .and_modify(|only| *only = None)
                    .or_insert((!has_gap).then_some(node));
            }
        }
    }
    by_words
}

#[derive(PartialEq, Eq, Hash)]
enum Mark<'a> {
    Name(&'a str),
    /// The name with the label, and the condition under which the thing applies.
    Title(String),
    Words(u64),
    /// All that a thing without a name says, or that a named part of it says, links aside.
    Content(u64),
    /// The things that use it.
    Users(u64),
    /// The same with its name, which tells namesakes apart.
    NameAndUsers(&'a str, u64),
}

fn marks<'a>(study: &Digests<'a>, node: NodeId) -> Vec<Mark<'a>> {
    let mut marks = Vec::from_iter(wordings(study, node).into_iter().map(Mark::Words));
    marks.push(
        study.tree[node]
            .name()
            .map_or(Mark::Content(study.content[node]), Mark::Name),
    );
    marks.extend(
        study.tree[node]
            .name()
            .map(|name| Mark::NameAndUsers(name, study.user_names(node))),
    );
    marks.extend(
        Some(study.tree.title(node))
            .filter(|title| !title.is_empty())
            .map(Mark::Title),
    );
    if study.tree[node].name().is_none() {
        let parts = study.tree[node]
            .children()
            .filter(|part| study.tree[*part].name().is_some());
        marks.extend(parts.map(|part| Mark::Content(study.content[part])));
    }
    if KNOWN_BY_USE.contains(&study.tree[node].class.as_str())
        && study.tree[node].class != "Item"
        && study.users[node] != 0
    {
        marks.push(Mark::Users(study.users[node]));
    }
    marks
}

/// The guesses among the pairs of two lists. The first `equal` pairs have the same content, or the same telling words.
pub(super) fn guesses(
    studies: [&Digests<'_>; 2],
    lists: &[Vec<NodeId>; 2],
    pairs: &[Pair],
    equal: usize,
) -> Vec<Pair> {
    let (settled, doubtful) = pairs.split_at(equal);
    if doubtful.is_empty() {
        return Vec::new();
    }
    let (sure, unsure) = judged(studies, lists, settled, doubtful);
    if sure.is_empty() || unsure.is_empty() {
        return unsure;
    }
    // A namesake that has found its partner is no rival any more.
    judged(studies, lists, &[settled, &sure].concat(), &unsure).1
}

/// The doubtful pairs that are sure, and the others.
fn judged(
    studies: [&Digests<'_>; 2],
    lists: &[Vec<NodeId>; 2],
    settled: &[Pair],
    doubtful: &[Pair],
) -> (Vec<Pair>, Vec<Pair>) {
    let [old, new] = studies;
    // For each mark, the nodes on each side that have it, apart from those that are settled.
    let mut holders = FxHashMap::<_, [FxHashSet<NodeId>; 2]>::default();
    let taken = <(FxHashSet<_>, FxHashSet<_>)>::from_iter(settled.iter().copied());
    for (side, taken) in [taken.0, taken.1].iter().enumerate() {
        for &node in &lists[side] {
            // Words that a settled sibling has too are common to the list.
            for mark in marks(studies[side], node) {
                if !taken.contains(&node) || matches!(mark, Mark::Words(_)) {
                    holders.entry(mark).or_default()[side].insert(node);
                }
            }
        }
    }
    let is_renumbered = settled
        .iter()
        .any(|(before, after)| old.tree[*before].name() != new.tree[*after].name());
    let is_sure = |&(before, after): &Pair| {
        let (thing, class) = (&new.tree[after], &old.tree[before].class);
        if lists.iter().all(|list| list.len() == 1)
            && (WHOLES.iter().any(|whole| class.ends_with(whole)) || thing.name().is_none())
        {
            return true;
        }
        let holder = |mark: &Mark<'_>, side: usize| only(&holders.get(mark)?[side]).copied();
        let has_moved = |words: Option<&u64>, side, node| {
            words
                .and_then(|words| holder(&Mark::Words(*words), side))
                .is_some_and(|other| other != node)
        };
        // A number in a name proves nothing once the numbers have shifted, or the thing's words are another's.
        let distrusts_name = numbering(thing).is_some()
            && (is_renumbered
                || has_moved(wordings(old, before).first(), 1, after)
                || has_moved(wordings(new, after).first(), 0, before));
        let is_theirs_alone = |mark: &Mark<'_>| {
            let is_name = matches!(
                mark,
                Mark::Name(_) | Mark::Title(_) | Mark::NameAndUsers(..)
            );
            (holder(mark, 0), holder(mark, 1)) == (Some(before), Some(after))
                && !(is_name && distrusts_name)
        };
        *class == thing.class && marks(new, after).iter().any(is_theirs_alone)
    };
    doubtful.iter().copied().partition(is_sure)
}
