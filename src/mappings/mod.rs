//! Mappings between the standards' terms: the sets, what follows from them, and what they add to a
//! graph.

mod audit;
mod lookup;
mod mapping;
pub(crate) mod matches;
mod names;
pub(crate) mod network;
mod ranking;
mod render;
mod routes;
mod search;
pub(crate) mod set;
mod set_layout;
mod sheet;
mod spelling;
mod tables;
pub(crate) mod targets;
mod term_index;
mod term_list;
mod variables;

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

pub use audit::MappingFault;
pub use lookup::{Lead, Lookup};
pub use mapping::{Derivation, Mapping};
pub use matches::{MatchQuality, TermMatch};
use network::Network;
use oxigraph::model::{Triple, TripleRef};
use oxigraph::sparql::CancellationToken;
pub use render::LookupFormat;
pub use routes::Route;
pub(crate) use set::Set;
use term_index::TermIndex;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::stop::Cancellation;
use crate::base::sync::locked;
use crate::model::releases::RELEASES;
use crate::model::{Model, Relation};
use crate::syntax::Source;

/// The built-in mapping sets, and any that are added to them. Clones are cheap.
///
/// ```
/// use trialgraph::{Mappings, Relation};
///
/// let found = Mappings::new().lookup("usdm:Code")?.to("fhir")?;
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
    stop: Cancellation,
}

/// What is worked out on first use. Converting needs only one model's sets, and not the whole
/// index.
#[derive(Debug, Default)]
struct Prepared {
    term_index: OnceLock<Result<TermIndex>>,
    by_model: Networks,
    of_guides: OnceLock<Result<Network>>,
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
    ///
    /// # Errors
    /// If the file cannot be read, is not SSSOM, or holds no mapping.
    pub fn with_set(self, path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::open_spreadsheet_text(path.as_ref())?;
        let metadata = set_layout::metadata_beside(path.as_ref(), &source.text)?;
        self.with_source(
            &source,
            metadata.as_ref().map(|metadata| metadata.text.as_str()),
        )
    }

    /// Adds SSSOM TSV from a reader. `name` is what lookups and messages call the set.
    ///
    /// # Errors
    /// As [`Mappings::with_set`].
    pub fn with_set_from_reader(self, name: &str, reader: impl std::io::Read) -> Result<Self> {
        self.with_source(&Source::read(name, reader)?, None)
    }

    fn with_source(self, source: &Source, metadata: Option<&str>) -> Result<Self> {
        let earlier = self.added.len();
        let mappings = self
            .with_text(source.file_name(), &source.text, metadata)
            .map_err(|error| error.in_file(&source.file))?;
        match mappings
            .added
            .get(earlier)
            .and_then(|set| set.fault.clone())
        {
            Some(fault) => Err(fault.in_file(&source.file)),
            None => Ok(mappings),
        }
    }

    pub(crate) fn with_text(
        mut self,
        name: &str,
        text: &str,
        metadata: Option<&str>,
    ) -> Result<Self> {
        let whole = Some(metadata.map_or_else(
            || text.to_owned(),
            |metadata| set_layout::with_header(metadata, text),
        ));
        if self.added.iter().all(|set| set.text != whole) {
            self.added.push(Arc::new(Set {
                text: whole,
                ..Set::parse(name, text, metadata)?
            }));
        }
        Ok(Self {
            prepared: Arc::default(),
            ..self
        })
    }

    /// Adds a model's terms and mappings. A model that defines or imports a standard stands in for
    /// that standard's built-in model.
    pub fn with_model(mut self, model: &Model) -> Self {
        self.models.push(model.clone());
        Self {
            prepared: Arc::default(),
            ..self
        }
    }

    /// A warning for each row of the added sets that could not be used.
    pub fn diagnostics(&self) -> Vec<&Diagnostic> {
        let warnings = self.added.iter().flat_map(|set| &set.warnings);
        warnings.map(|(warning, _)| warning).collect()
    }

    /// The same warnings as text, each with its place.
    pub fn warnings(&self) -> Vec<&str> {
        let warnings = self.added.iter().flat_map(|set| &set.warnings);
        warnings.map(|(_, text)| text.as_str()).collect()
    }

    /// Whether no set and no model was added.
    pub(crate) fn is_built_in(&self) -> bool {
        self.added.is_empty() && self.models.is_empty()
    }

    /// The rows of every built-in set, and of a model's, as the triples that an export has for
    /// them.
    pub(crate) fn asserted(model: Option<&Model>) -> Result<rustc_hash::FxHashSet<Triple>> {
        let built_in = RELEASES.iter().map(|release| set::built_in(release, false));
        let sets = built_in
            .chain(model.map(sets_of))
            .collect::<Result<Vec<_>>>()?
            .concat();
        let triples = sets.iter().flat_map(|set| {
            let rows = set.rows.iter();
            rows.flat_map(|row| {
                network::triples(
                    &row.subject,
                    row.relation,
                    &row.object,
                    set.is_model_labelled,
                )
            })
        });
        Ok(triples.map(TripleRef::into_owned).collect())
    }

    /// Gives `each` what the model's own sets state. Lookups prefer USDM 4's codes, so they lack
    /// some of USDM 3's.
    pub(crate) fn for_each_stated(
        &self,
        model: &Model,
        each: impl FnMut(TripleRef<'_>),
    ) -> Result<()> {
        let network = self.network_for(model)?;
        let mut terms: Vec<_> = network.terms().collect();
        terms.sort_unstable();
        terms
            .into_iter()
            .flat_map(|term| network.links(term))
            .filter(|link| !link.inverted)
            .flat_map(network::Link::triples)
            .for_each(each);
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
}

fn sets_of(model: &Model) -> Result<Vec<Arc<Set>>> {
    // A user's model states its own mappings, but CDISC's tables are not part of a model, so they
    // stay.
    let is_users = !model.0.is_built_in();
    let mut sets = model
        .release()
        .map(|release| set::built_in(release, is_users))
        .transpose()?
        .unwrap_or_default();
    if is_users {
        sets.insert(0, Arc::new(Set::of_model(&model.0)));
    }
    Ok(sets)
}

impl Mappings {
    /// The sets that may name a guide's variable, without the models, which are slow to read.
    pub(crate) fn network_of_guides(&self) -> Result<&Network> {
        let network = || Ok(Network::new([set::crosswalks()?, &self.added].concat()));
        self.prepared
            .of_guides
            .get_or_init(network)
            .as_ref()
            .map_err(Clone::clone)
    }
}
