//! Whether an outside vocabulary has the term that a mapping names, and what it has instead.

use oxrdf::NamedNodeRef;

use super::names::is_code;
use super::term_index::{Missing, Term, TermIndex};
use crate::base::similar;
use crate::model::{Relation, Slot};
use crate::rdf::{NCIT, TG, vocabulary};
use crate::terminology::fhir::{Element, type_names};

const VOCABULARIES: &str = include_str!("vocabularies.txt");
const OMOP: &str = include_str!("../../vocabularies/omop-5.4.txt");
const NEAREST: &str = include_str!("../../vocabularies/nearest.tsv");

/// The elements beside the first step of the path that R5 lacks, and the element that they are in.
fn lacking_in_fhir(local: &str) -> Option<(Vec<String>, &str)> {
    let steps = |path| str::split(path, ['/', '.']);
    // Implementation guides and code systems are under the same address.
    if !local.starts_with(char::is_uppercase) || Element::at(steps(local)).is_some() {
        return None;
    }
    for (end, _) in local.rmatch_indices(['/', '.']) {
        let start = &local[..end];
        if let Some(owner) = Element::at(steps(start)) {
            let parts = owner.parts().map(|part| format!("{start}/{}", part.name()));
            return Some((parts.collect(), start));
        }
    }
    Some((type_names().map(str::to_owned).collect(), ""))
}

/// SQL's names have no letter case. The sets start a table's with a capital.
fn lacking_in_omop(local: &str) -> Option<Vec<String>> {
    let lines = OMOP.lines().filter(|line| !line.starts_with('#'));
    let tables = lines.filter_map(|line| line.split_once(' '));
    let steps = Vec::from_iter(local.splitn(2, ['/', '.']));
    let has_it = |(table, fields): (&str, &str)| {
        let has_field = |field: &&str| fields.split(' ').any(|own| own.eq_ignore_ascii_case(field));
        table.eq_ignore_ascii_case(steps[0]) && steps.get(1).is_none_or(has_field)
    };
    if tables.clone().any(has_it) {
        return None;
    }
    let mut known = Vec::new();
    for (table, fields) in tables {
        let table = table[..1].to_uppercase() + &table[1..];
        if steps.len() > 1 {
            known.extend(fields.split(' ').map(|field| format!("{table}/{field}")));
        }
        known.push(table);
    }
    Some(known)
}

/// The terms of one of the RDF vocabularies whose terms we know.
fn terms_of(prefix: &str) -> impl Iterator<Item = &str> {
    let lines = VOCABULARIES
        .lines()
        .filter_map(move |line| line.strip_prefix(prefix)?.strip_prefix(' '));
    lines.flat_map(str::split_whitespace)
}

/// Whether a node may be given this class of an outside vocabulary. OMOP's terms are tables, and a
/// study's object is no row of a table.
pub(crate) fn can_be_type(iri: &str) -> bool {
    match vocabulary::split_known(iri) {
        Some(("omop", _)) => false,
        Some(("fhir", local)) => lacking_in_fhir(local).is_none(),
        Some((prefix, local)) => {
            terms_of(prefix).next().is_none() || terms_of(prefix).any(|term| term == local)
        }
        None => true,
    }
}

impl TermIndex {
    /// The IRI of a term that its vocabulary has, whether or not a set names the term.
    pub(super) fn outside_term(&self, written: &str) -> Option<String> {
        if !written.contains([':', '.']) {
            return None;
        }
        let (prefix, local) = match (self.split(written), written.split_once(':')) {
            (("", _), Some((prefix, local))) => (self.known_prefix(prefix)?, local),
            (("", _), None) if written.contains('.') => ("fhir", written),
            (split, _) => split,
        };
        let local = local.trim_end_matches("[x]").replace('.', "/");
        let local = match prefix {
            "fhir" => {
                let (resource, rest) = local.split_at(local.find('/').unwrap_or(local.len()));
                let name = type_names()
                    .filter(|name| name.eq_ignore_ascii_case(resource))
                    .min_by_key(|name| *name != resource)?;
                Some(format!("{name}{rest}"))
                    .filter(|path| Element::at(path.split('/')).is_some())?
            }
            "omop" if lacking_in_omop(&local).is_none() => {
                local[..1].to_uppercase() + &local[1..].to_lowercase()
            }
            _ => terms_of(prefix).find(|term| *term == local)?.to_owned(),
        };
        Some([vocabulary::namespace(prefix)?, &local].concat())
    }

    /// The terms of a model or of an RDF vocabulary, if we know all its terms and `local` is not
    /// among them.
    fn lacking(&self, prefix: &str, namespace: &str, local: &str) -> Option<Vec<String>> {
        let mut models = Vec::from_iter(self.models.iter().map(|model| &model.0));
        models.retain(|schema| {
            schema
                .namespaces
                .iter()
                .any(|declared| declared == namespace)
        });
        let enumerations = models.iter().flat_map(|schema| &schema.enumerations);
        let mut known = Vec::from_iter(enumerations.map(|enumeration| &*enumeration.name));
        if !models.is_empty() {
            let defined = self
                .terms_in(namespace)
                .filter(|(_, term)| *term != Term::Mentioned);
            known.extend(defined.map(|(iri, _)| &iri[namespace.len()..]));
        }
        known.extend(terms_of(prefix));
        // A property such as `name` exists if some attribute such as `Item/name` ends with it.
        let is_it = |name: &&str| name.rsplit('/').next() == Some(local) || *name == local;
        (!known.is_empty() && !known.iter().any(is_it))
            .then(|| known.into_iter().map(str::to_owned).collect())
    }

    fn check(&self, iri: &str) -> Option<Missing> {
        let (prefix, local) = self.split(iri);
        let namespace = &iri[..iri.len() - local.len()];
        let (known, owner) = match prefix {
            "fhir" => lacking_in_fhir(local)?,
            "omop" => (lacking_in_omop(local)?, ""),
            _ => (self.lacking(prefix, namespace, local)?, ""),
        };
        let known = || known.iter().map(String::as_str);
        // One slip leaves the first or the last third as it is, which is far quicker to tell than the distance.
        let (bytes, third) = (local.as_bytes(), local.len() / 3);
        let (start, end) = (&bytes[..third], &bytes[bytes.len() - third..]);
        let is_near = |name: &&str| {
            name.eq_ignore_ascii_case(local)
                || (name.len().abs_diff(local.len()) < 2
                    && name.len() > 7
                    && (name.as_bytes().starts_with(start) || name.as_bytes().ends_with(end))
                    && strsim::osa_distance(name, local) == 1)
        };
        let keeps_kind = |right: &&str| {
            local.contains('/')
                || right.starts_with(char::is_lowercase) == local.starts_with(char::is_lowercase)
        };
        // `qb:Dataset` means the class `qb:DataSet`, not the property `qb:dataSet`.
        let meant = known()
            .filter(is_near)
            .min_by_key(|name| strsim::osa_distance(name, local))
            .filter(keeps_kind);
        let same_kind = known().filter(|name| name.contains('/') == local.contains('/'));
        Some(Missing {
            meant: meant.map(|right| [namespace, right].concat()),
            beside: same_kind.map(str::to_owned).collect(),
            owner: owner.to_owned(),
        })
    }

    /// By IRI: the terms that the sets name and their vocabularies lack.
    pub(super) fn missing(&self) -> &std::collections::BTreeMap<String, Missing> {
        self.missing.get_or_init(|| {
            let mentioned = self.terms.iter().filter(|(iri, term)| {
                **term == Term::Mentioned
                    && !iri.starts_with(NCIT)
                    && !iri.starts_with(TG)
                    && !is_code(iri)
            });
            mentioned
                .filter_map(|(iri, _)| Some((iri.clone(), self.check(iri)?)))
                .collect()
        })
    }

    /// What to say of a term that its vocabulary lacks, with the nearest term that exists.
    pub(super) fn absence(&self, iri: &str) -> Option<String> {
        let (missing, (prefix, local)) = (self.missing().get(iri)?, self.split(iri));
        let (curie, mut rows) = (
            self.curie(iri),
            NEAREST.lines().filter_map(|line| line.split_once('\t')),
        );
        let mut absence = format!("{prefix} has no such term");
        if let Some((_, judged)) = rows.find(|(term, _)| *term == curie) {
            return Some(format!(
                "{absence}; the nearest is {judged} (model-labelled)"
            ));
        }
        let meant = missing.meant.as_deref().map(|right| self.split(right).1);
        let like = || {
            similar(local, missing.beside.iter().map(String::as_str))
                .first()
                .copied()
        };
        let spelled = meant.or_else(like).unwrap_or(&missing.owner);
        if !spelled.is_empty() {
            absence += &format!("; the nearest is {prefix}:{spelled}");
        }
        Some(absence)
    }

    /// Each term that misses a real term by letter case or by one letter, with the real term.
    pub(super) fn misspellings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.missing()
            .iter()
            .filter_map(|(wrong, missing)| Some((&**wrong, missing.meant.as_deref()?)))
    }
}

/// Vocabularies that are published as RDF, so that their lower-case terms are real properties.
const RDF_VOCABULARIES: [&str; 7] = ["skos", "prov", "dcat", "dcterms", "qb", "rdfs", "dprod"];

pub(crate) fn is_rdf_property(iri: &str) -> bool {
    let mut locals = RDF_VOCABULARIES
        .iter()
        .filter_map(|prefix| iri.strip_prefix(vocabulary::namespace(prefix)?));
    locals.any(|local| local.starts_with(char::is_lowercase))
}

/// The outside properties that the model has a slot written with too.
pub(crate) fn equivalent_properties(slot: &Slot) -> impl Iterator<Item = NamedNodeRef<'_>> {
    let exact = slot.mappings.iter().filter(|(relation, target)| {
        *relation == Relation::Exact && is_rdf_property(target.as_str())
    });
    exact.map(|(_, target)| target.as_ref())
}
