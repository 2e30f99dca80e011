//! The IRIs of codes in outside systems, and of the records in trial registries.

use std::sync::LazyLock;

use oxrdf::NamedNode;

use super::cells;
use crate::base::{Error, Escapes, Pattern, Result, plain_name, quoted};
use crate::rdf::{iri, segment};

/// The columns of a table of systems, built in or a user's.
pub(crate) const COLUMNS: [&str; 4] = ["system", "spellings", "pattern", "iri"];
/// The spelling that marks a registry, whose numbers are known by their form alone.
const REGISTRY: &str = "study identifier";
const CODE: &str = "{code}";
/// Stands for a country's code of two letters, so that `US`, `USA` and `840` get one IRI.
const COUNTRY: &str = "{country}";

#[derive(Debug)]
pub(crate) struct CodeSystem {
    pub(crate) name: String,
    spellings: Vec<String>,
    pattern: Pattern,
    iri: String,
}

static BUILT_IN: LazyLock<Vec<CodeSystem>> = LazyLock::new(|| {
    let rows = include_str!("../../terminology/systems.tsv")
        .lines()
        .skip(2);
    rows.map(|row| CodeSystem::new(cells(row))).collect()
});

/// A system's name without what producers vary, such as an address's scheme.
fn spelling(name: &str) -> String {
    let name = name.trim().to_lowercase();
    let mut rest = name.as_str();
    for start in ["http://", "https://", "www.", "urn:", "oid:"] {
        rest = rest.strip_prefix(start).unwrap_or(rest);
    }
    plain_name(rest)
}

/// `MedDRA` for `MedDRA v26.0`.
fn without_release(name: &str) -> Option<&str> {
    let (start, last) = name.trim().rsplit_once(' ')?;
    let number = last.trim_start_matches(['(', 'v', 'V']);
    let is_release = number.starts_with(|first: char| first.is_ascii_digit());
    is_release.then(|| start.trim_end_matches(" version"))
}

fn country(code: &str) -> Option<&'static str> {
    let mut rows = include_str!("../../terminology/countries.tsv")
        .lines()
        .map(cells::<3>);
    rows.find(|codes| codes.contains(&code))
        .map(|[two_letters, ..]| two_letters)
}

impl CodeSystem {
    fn new([name, spellings, pattern, iri]: [&str; 4]) -> Self {
        let mut spellings = Vec::from_iter(spellings.split('|').chain([name]).map(spelling));
        spellings.retain(|spelling| !spelling.is_empty());
        Self {
            name: name.to_owned(),
            spellings,
            pattern: Pattern::new(&format!("^({pattern})$"), "", Escapes::Python),
            iri: iri.to_owned(),
        }
    }

    /// A row of a user's table.
    pub(crate) fn checked(row @ [name, _, pattern, template]: [&str; 4]) -> Result<Self> {
        if name.is_empty() || pattern.is_empty() {
            return Err(Error::input("a system needs a name and a pattern"));
        }
        if !template.contains(CODE) && !template.contains(COUNTRY) {
            return Err(Error::input(format!(
                "the iri {} has no {CODE}",
                quoted(template)
            )));
        }
        Pattern::new(pattern, "", Escapes::Python).verify()?;
        iri::of_term(&template.replace(CODE, "code").replace(COUNTRY, "code"))?;
        Ok(Self::new(row))
    }

    fn iri_of(&self, code: &str) -> Option<NamedNode> {
        if !self.pattern.matches(code).ok()? {
            return None;
        }
        let mut iri = self.iri.replace(CODE, &segment(code));
        if iri.contains(COUNTRY) {
            iri = iri.replace(COUNTRY, country(code)?);
        }
        NamedNode::new(iri).ok()
    }
}

/// A user's systems, which go first, and the built-in systems.
pub(crate) struct CodeSystems<'a>(Vec<&'a CodeSystem>);

impl<'a> CodeSystems<'a> {
    pub(crate) fn built_in() -> Self {
        Self::with([])
    }

    pub(crate) fn with(added: impl IntoIterator<Item = &'a CodeSystem>) -> Self {
        Self(added.into_iter().chain(&*BUILT_IN).collect())
    }

    fn named(&self, name: &str) -> Vec<&'a CodeSystem> {
        let name = spelling(name);
        let mut systems = self.0.clone();
        systems.retain(|system| system.spellings.contains(&name));
        systems
    }

    /// The IRI of a code, if its system is known and the code has that system's form.
    pub(crate) fn concept(&self, code: &str, system: &str) -> Option<NamedNode> {
        let mut systems = self.named(system);
        if systems.is_empty() {
            systems = self.named(without_release(system)?);
        }
        systems.iter().find_map(|system| system.iri_of(code.trim()))
    }

    /// The registry that gives such identifiers, and the study's record there.
    pub(crate) fn record(&self, identifier: &str) -> Option<(&'a CodeSystem, NamedNode)> {
        let mut registries = self.named(REGISTRY).into_iter();
        registries.find_map(|registry| Some((registry, registry.iri_of(identifier.trim())?)))
    }
}
