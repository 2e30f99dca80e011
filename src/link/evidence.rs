//! The one rule for all relations: a link is sure only if its evidence fits exactly one candidate,
//! and nothing that both sides state contradicts it.

use std::borrow::Cow;

/// Why two things are linked and, if the link is weak, what speaks against it.
#[derive(Clone)]
pub(super) struct Evidence {
    pub(super) words: Cow<'static, str>,
    pub(super) is_sure: bool,
    /// Something that both sides state speaks against the link.
    pub(super) is_contradicted: bool,
}

impl Evidence {
    pub(super) const fn sure(words: &'static str) -> Self {
        Self {
            words: Cow::Borrowed(words),
            is_sure: true,
            is_contradicted: false,
        }
    }

    pub(super) const fn weak(words: &'static str) -> Self {
        Self {
            words: Cow::Borrowed(words),
            is_sure: false,
            is_contradicted: false,
        }
    }

    /// The same evidence, made weak by an objection.
    pub(super) fn but(self, objection: &str) -> Self {
        let joint = if let Cow::Owned(_) = self.words {
            "and"
        } else {
            "but"
        };
        Self {
            words: format!("{}, {joint} {objection}", self.words).into(),
            is_sure: false,
            ..self
        }
    }

    /// A link is no surer than the pairing that it rests on.
    pub(super) fn given(self, pairing: &Self) -> Self {
        if self.is_sure && !pairing.is_sure {
            self.but("the two studies are not surely paired")
        } else {
            self
        }
    }
}

/// Something that a link may lead to.
#[derive(Clone)]
pub(super) struct Candidate<T> {
    pub(super) target: T,
    pub(super) basis: Evidence,
    /// What both sides state, and state differently.
    pub(super) objection: Option<String>,
}

/// The links that some candidates give. Contradicted candidates count only if there is no other
/// candidate, and give weak links. Several candidates give weak links too, with the reason that
/// `ambiguous` words, unless `is_same` says that they are all the same thing.
pub(super) fn judge<T>(
    mut candidates: Vec<Candidate<T>>,
    is_same: impl Fn(&T, &T) -> bool,
    ambiguous: impl Fn(Evidence) -> Evidence,
) -> Vec<(T, Evidence)> {
    if has_uncontradicted(&candidates) {
        candidates.retain(|candidate| candidate.objection.is_none());
    }
    let is_alone = (candidates.windows(2)).all(|two| is_same(&two[0].target, &two[1].target));
    let link = |Candidate {
                    target,
                    basis,
                    objection,
                }| match objection {
        Some(objection) => (
            target,
            Evidence {
                is_contradicted: true,
                ..basis.but(&objection)
            },
        ),
        None if is_alone || !basis.is_sure => (target, basis),
        None => (target, ambiguous(basis)),
    };
    candidates.into_iter().map(link).collect()
}

/// Of several kinds of evidence, the best first, the first kind that has an uncontradicted
/// candidate. Failing that, the first kind that has any candidate.
pub(super) fn best_kind<T>(kinds: &[&dyn Fn() -> Vec<Candidate<T>>]) -> Vec<Candidate<T>> {
    let mut contradicted = Vec::new();
    for kind in kinds {
        let candidates = kind();
        if has_uncontradicted(&candidates) {
            return candidates;
        }
        if contradicted.is_empty() {
            contradicted = candidates;
        }
    }
    contradicted
}

fn has_uncontradicted<T>(candidates: &[Candidate<T>]) -> bool {
    candidates
        .iter()
        .any(|candidate| candidate.objection.is_none())
}

/// Whether two lists have a value in common.
pub(super) fn share<A: PartialEq<B>, B>(these: &[A], those: &[B]) -> bool {
    these
        .iter()
        .any(|this| those.iter().any(|that| this == that))
}

/// Whether both sides state a fact, and have no value of that fact in common.
pub(super) fn differ<A: PartialEq<B>, B>(these: &[A], those: &[B]) -> bool {
    !these.is_empty() && !those.is_empty() && !share(these, those)
}
