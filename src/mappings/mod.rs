//! Mappings between the standards' terms: the sets, what follows from them, and what they add to a
//! graph.

mod answers;
mod athena;
mod audit;
pub(crate) mod codes;
mod context;
mod lookup;
pub(crate) mod matches;
mod names;
pub(crate) mod network;
pub(crate) mod places;
mod ranking;
mod render;
mod scores;
mod search;
mod set;
mod set_file;
mod spelling;
mod sssom;
pub(crate) mod targets;
mod term_index;
mod term_list;
mod variables;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

pub use audit::MappingFault;
pub use context::TermKind;
pub use lookup::{Derivation, Lead, Lookup, Mapping, Route};
pub use matches::{MatchQuality, TermMatch};
use network::Network;
use oxigraph::sparql::CancellationToken;
use oxrdf::{Triple, TripleRef};
pub use render::LookupFormat;
pub(crate) use set::Set;
use term_index::TermIndex;

use crate::base::{Cancellation, Diagnostic, Error, Result, distinct, locked};
use crate::model::{Model, RELEASES, Relation};
use crate::syntax::Source;
use crate::terminology::CodeSystems;

/// The built-in mapping sets, and any that are added to them. Clones are cheap.
///
/// ```
/// use trialgraph::{Mappings, Relation};
///
/// let found = Mappings::new().search("usdm:Code")?.to("fhir")?;
/// assert_eq!((found.mappings[0].relation, found.mappings[0].object.as_str()), (Relation::Exact, "fhir:Coding"));
/// assert_eq!(found.mappings[0].path, ["usdm:Code", "odm:Coding", "fhir:Coding"]);
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Mappings {
    pub(crate) added: Vec<Arc<Set>>,
    models: Vec<Model>,
    prepared: Arc<Prepared>,
    /// The code list that searches keep to.
    code_list: Option<Arc<ranking::Members>>,
    kind: Option<TermKind>,
    /// The form or the dataset of the texts that have no context of their own.
    context: String,
    /// How many matches a text gets.
    top: Option<NonZeroUsize>,
    stop: Cancellation,
}

/// What is worked out on first use. Converting needs only one model's sets, and not the whole
/// index.
#[derive(Default)]
struct Prepared {
    term_index: OnceLock<Result<TermIndex>>,
    by_model: Networks,
    of_guides: OnceLock<Result<Network>>,
}

impl std::fmt::Debug for Prepared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Prepared")
    }
}

type Networks = Mutex<Vec<(Model, Arc<Network>)>>;

impl Mappings {
    /// The built-in sets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has [`Mappings::search_each`] fail soon after another thread cancels the token.
    pub fn with_cancellation_token(self, token: CancellationToken) -> Self {
        Self {
            stop: Cancellation(Some(token)),
            ..self
        }
    }

    /// Adds an SSSOM TSV file, whose metadata may be in a `.yml` file of the same name. A row whose `predicate_modifier` is `Not` blocks that mapping.
    /// The file may also be a table of code systems, with the columns `system`, `spellings`, `pattern` and `iri`.
    ///
    /// # Errors
    /// If the file cannot be read, is not SSSOM, or holds no mapping.
    pub fn with_set(self, path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::open(path.as_ref())?;
        let metadata = set_file::metadata_beside(path.as_ref(), &source.text)?;
        self.with_source(&source, metadata.as_deref())
    }

    /// Adds SSSOM TSV from a reader. `name` is what lookups and messages call the set.
    ///
    /// # Errors
    /// As [`Mappings::with_set`].
    pub fn with_set_from_reader(self, name: &str, reader: impl std::io::Read) -> Result<Self> {
        self.with_source(&Source::read(name, reader)?, None)
    }

    fn with_source(self, source: &Source, metadata: Option<&str>) -> Result<Self> {
        let (earlier, in_file) = (self.added.len(), |error: Error| error.in_file(&source.file));
        let mappings = self
            .with_text(source.file_name(), &source.text, metadata)
            .map_err(in_file)?;
        match mappings
            .added
            .get(earlier)
            .and_then(|set| set.fault.clone())
        {
            Some(fault) => Err(in_file(fault)),
            None => Ok(mappings),
        }
    }

    pub(crate) fn with_text(
        mut self,
        name: &str,
        text: &str,
        metadata: Option<&str>,
    ) -> Result<Self> {
        let set = Set::parse(name, text, metadata)?;
        if self.added.iter().all(|other| other.text != set.text) {
            self.added.push(Arc::new(set));
        }
        self.prepared = Arc::default();
        Ok(self)
    }

    /// Adds a model's terms and mappings. A model that defines or imports a standard stands in for
    /// that standard's built-in model.
    pub fn with_model(mut self, model: &Model) -> Self {
        self.models.push(model.clone());
        self.prepared = Arc::default();
        self
    }

    /// A warning for each row of the added sets that could not be used.
    pub fn diagnostics(&self) -> Vec<&Diagnostic> {
        self.added.iter().flat_map(|set| &set.warnings).collect()
    }

    pub(crate) fn code_systems(&self) -> CodeSystems<'_> {
        CodeSystems::with(self.added.iter().flat_map(|set| &set.systems))
    }

    /// The rows of every built-in set, and of a model's, as the triples that an export has for
    /// them.
    pub(crate) fn asserted(model: Option<&Model>) -> Result<rustc_hash::FxHashSet<Triple>> {
        let mut sets = model.map_or(Ok(Vec::new()), sets_of)?;
        for release in RELEASES {
            sets.extend_from_slice(set::built_in(release)?);
        }
        let network = Network::new(sets);
        Ok(network.stated().map(TripleRef::into_owned).collect())
    }

    /// Gives `each` what the model's own sets state. Lookups prefer USDM 4's codes, so they lack
    /// some of USDM 3's.
    pub(crate) fn for_each_stated(
        &self,
        model: &Model,
        each: impl FnMut(TripleRef<'_>),
    ) -> Result<()> {
        self.network_for(model)?.stated().for_each(each);
        Ok(())
    }

    /// Gives `each` every mapping that a lookup finds, as a triple.
    pub(crate) fn for_each_triple(&self, mut each: impl FnMut(TripleRef<'_>)) -> Result<()> {
        let index = self.term_index()?;
        for term in index.terms.keys() {
            for path in index.paths(term) {
                path.triples(term).for_each(&mut each);
            }
        }
        Ok(())
    }

    fn term_index(&self) -> Result<&TermIndex> {
        self.prepared
            .term_index
            .get_or_init(|| TermIndex::new(&self.models, &self.added))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// Does the work that the first study of a built-in model would wait for.
    pub(crate) fn prepare(model: &Model) -> Result<()> {
        Self::new().network_for(model).map(drop)
    }

    pub(crate) fn network_for(&self, model: &Model) -> Result<Arc<Network>> {
        static BUILT_IN: Networks = Mutex::new(Vec::new());
        let networks = if self.added.is_empty() && model.0.is_built_in() {
            &BUILT_IN
        } else {
            &self.prepared.by_model
        };
        let mut known = locked(networks);
        if let Some((_, network)) = known
            .iter()
            .find(|(other, _)| Arc::ptr_eq(&other.0, &model.0))
        {
            return Ok(network.clone());
        }
        let network = Arc::new(Network::new([sets_of(model)?, self.added.clone()].concat()));
        known.push((model.clone(), network.clone()));
        Ok(network)
    }

    /// Does on another core the work that the first study's crosswalk would wait for.
    pub(crate) fn prepare_crosswalk() {
        rayon::spawn(|| {
            // Any error comes again, to whoever needs the sets.
            if let Ok(network) = Self::new().network_of_guides() {
                network.unit_named("");
            }
            places::codes_of_test("");
        });
    }

    /// The sets that may name a guide's variable, without the models, which are slow to read.
    pub(crate) fn network_of_guides(&self) -> Result<&Network> {
        let network = || Ok(Network::new([set::crosswalks()?, &self.added].concat()));
        static BUILT_IN: OnceLock<Result<Network>> = OnceLock::new();
        let known = if self.added.is_empty() {
            &BUILT_IN
        } else {
            &self.prepared.of_guides
        };
        known.get_or_init(network).as_ref().map_err(Clone::clone)
    }
}

fn sets_of(model: &Model) -> Result<Vec<Arc<Set>>> {
    let release = model.release();
    let built_in = release.map_or(Ok(&[][..]), set::built_in)?;
    if model.0.is_built_in() {
        return Ok(built_in.to_vec());
    }
    // A user's model states its own mappings, but CDISC's tables are not part of a model, so they
    // stay.
    let tables = &built_in[release.map_or(0, |release| release.model_sets.len())..];
    Ok([&[Arc::new(Set::of_model(&model.0))], tables].concat())
}
