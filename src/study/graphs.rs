//! RDF as input: our own exports, taken apart into their studies again, and outside graphs.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{GraphName, NamedNode, Quad, Triple, TripleRef};
use rustc_hash::FxHashSet;

use crate::base::{Diagnostic, Result, distinct, quoted};
use crate::convert::name::slug;
use crate::enrich::InUse;
use crate::enrich::annotations::without_annotations;
use crate::enrich::facts::is_fact;
use crate::enrich::vocabulary::vocabulary;
use crate::mappings::Mappings;
use crate::model::{Model, Release, Standard};
use crate::rdf::iri::{DEFAULT_BASE, Moves};
use crate::rdf::vocabulary::{OF_CHANGES, OF_VERSIONS};
use crate::rdf::{
    Graph, LINK, NCIT, iri, named_node, prov, skos, split_name, stated_links, term_text, terms_of,
    tg,
};
use crate::read::recognise::release_of_class;
use crate::syntax::Source;

/// One graph of an RDF file.
pub(super) struct InputGraph {
    pub(super) name: String,
    pub(super) iri: Option<NamedNode>,
    /// trialgraph converted this graph, so the IRIs of its nodes start with the graph's IRI.
    pub(super) is_ours: bool,
    pub(super) model: Model,
    pub(super) notes: Vec<Diagnostic>,
    triples: Vec<Triple>,
    /// The graphs of all the studies that the file has.
    documents: Arc<[String]>,
}

pub(super) fn split(
    mut quads: Vec<Quad>,
    source: &Source,
    chosen: Option<&Model>,
    merges_graphs: bool,
) -> Result<Vec<InputGraph>> {
    let documents: BTreeMap<String, String> = (quads
        .iter()
        .filter(|quad| quad.predicate == tg::MODEL && quad.subject.is_named_node()))
    .map(|quad| {
        (
            term_text(&quad.subject).to_owned(),
            term_text(&quad.object).to_owned(),
        )
    })
    .collect();

    let stays_apart = |name: &NamedNode| {
        *name != tg::VOCABULARY && (!merges_graphs || documents.contains_key(name.as_str()))
    };
    let mut known = FxHashSet::default();
    if !documents.is_empty() {
        (known, quads) = (
            built_in_vocabulary(chosen, &documents, &quads)?,
            without_derived(quads, &documents),
        );
    }
    let mut graphs: BTreeMap<Option<String>, Vec<Triple>> = BTreeMap::new();
    for quad in quads {
        let subject = term_text(&quad.subject);
        let graph = match &quad.graph_name {
            GraphName::NamedNode(name) if stays_apart(name) => Some(name.as_str().to_owned()),
            _ => iri::graph_of(subject, |start| documents.contains_key(start)).map(str::to_owned),
        };
        let triple = Triple::from(quad);
        // The mappings that an export adds are in every dataset's vocabulary already.
        if graph.is_some() || !known.contains(&triple) {
            graphs.entry(graph).or_default().push(triple);
        }
    }
    // Triples that someone added to the export of one study belong to it.
    if let (1, Some(only)) = (documents.len(), documents.keys().next()) {
        let added = graphs.remove(&None).unwrap_or_default();
        graphs.entry(Some(only.clone())).or_default().extend(added);
    }
    let all: Arc<[String]> = documents.keys().cloned().collect();
    let found = graphs.into_iter().map(|(graph, triples)| {
        let stated = graph.as_ref().and_then(|graph| documents.get(graph));
        let (model, note) = model(stated.map(String::as_str), &triples, chosen)?;
        let last = graph
            .as_deref()
            .and_then(|iri| iri.rsplit(['/', '#', ':']).find(|part| !part.is_empty()));
        let name = last.map(|last| crate::base::printable(&iri::unescape(last)).into_owned());
        let name = name.unwrap_or_else(|| name_of_file(source));
        Ok(InputGraph {
            name,
            iri: graph.map(named_node),
            is_ours: stated.is_some(),
            model,
            notes: note.into_iter().collect(),
            triples,
            documents: Arc::clone(&all),
        })
    });
    found.collect()
}

/// The file's name without its extensions. Standard input has only its content to go by.
fn name_of_file(source: &Source) -> String {
    let path = Path::new(source.file_name().trim_end_matches(".gz"));
    let name = slug(&path.file_stem().unwrap_or_default().to_string_lossy());
    if name.is_empty() || source.file == "stdin" {
        return format!("rdf-{}", source.sha256.get(..12).unwrap_or_default());
    }
    name
}

/// What an export's vocabulary has without a user's mapping sets.
fn built_in_vocabulary(
    chosen: Option<&Model>,
    documents: &BTreeMap<String, String>,
    quads: &[Quad],
) -> Result<FxHashSet<Triple>> {
    let (mut mappings, mut models) = (Mappings::new(), Vec::from_iter(chosen.cloned()));
    if let Some(model) = chosen {
        mappings = mappings.with_model(model);
    }
    for name in distinct(documents.values()) {
        models.extend(Release::named(name).map(Release::model).transpose()?);
    }
    let mut in_use = InUse::default();
    for subject in quads.iter().map(|quad| term_text(&quad.subject)) {
        if subject.starts_with(NCIT) {
            in_use.concepts.insert((subject.to_owned(), true));
        }
    }
    let mut known = Mappings::asserted(chosen)?;
    known.extend(
        vocabulary(&mappings, &models, &in_use, |_| true)?
            .triples()
            .map(Triple::from),
    );
    Ok(known)
}

/// An export without what is derived from all its studies together: the links, and the vocabulary's
/// labels and variables. In a format of triples they have no graph of their own.
fn without_derived(quads: Vec<Quad>, documents: &BTreeMap<String, String>) -> Vec<Quad> {
    let triples = quads.iter().map(|quad| TripleRef::from(quad.as_ref()));
    let links = stated_links(triples.filter(|triple| term_text(triple.subject).starts_with(LINK)));
    let links = FxHashSet::from_iter(links.into_values());
    let specializations = links
        .iter()
        .filter(|[_, relation, _]| *relation == tg::SPECIALIZATION.as_str());
    let specializations: FxHashSet<_> = specializations.map(|[.., to]| *to).collect();
    let trials = quads.iter().filter(|quad| quad.predicate == tg::STUDY);
    let trials = FxHashSet::from_iter(trials.map(|quad| term_text(&quad.object)));
    let is_in_study =
        |node: &str| iri::graph_of(node, |start| documents.contains_key(start)).is_some();
    let is_own = |quad: &Quad| {
        if matches!(&quad.graph_name, GraphName::NamedNode(name) if *name != tg::LINKS && *name != tg::VOCABULARY)
        {
            return true;
        }
        let (parts @ [subject, _, object], property) = (
            terms_of(quad.as_ref().into()).map(term_text),
            quad.predicate.as_ref(),
        );
        let is_of_versions = OF_VERSIONS.contains(&property)
            || OF_CHANGES.contains(&property)
            || property == prov::WAS_REVISION_OF && is_in_study(subject) && is_in_study(object)
            || trials.contains(subject)
                && (property == skos::NOTATION || tg::STUDY_CLASS == object);
        let is_vocabulary = || subject.starts_with(NCIT) || Standard::of_term(subject).is_some();
        let is_link = subject.starts_with(LINK)
            || links.contains(&parts)
            || specializations.contains(subject)
            || [tg::GUIDE_VARIABLE, tg::GUIDE_DATASET, tg::MAY_DERIVE_FROM].contains(&property);
        !(is_link
            || is_of_versions
            || is_fact(quad.as_ref().into())
            || quad.predicate == rdfs::LABEL && is_vocabulary())
    };
    let verdicts = Vec::from_iter(quads.iter().map(is_own));
    let judged = quads.into_iter().zip(verdicts);
    judged
        .filter_map(|(quad, is_own)| is_own.then_some(quad))
        .collect()
}

/// The model that the graph names, else the model whose classes the graph uses, else the empty
/// model.
fn model(
    stated: Option<&str>,
    triples: &[Triple],
    chosen: Option<&Model>,
) -> Result<(Model, Option<Diagnostic>)> {
    if let Some(chosen) =
        chosen.filter(|chosen| stated.is_none_or(|stated| stated == chosen.name()))
    {
        return Ok((chosen.clone(), None));
    }
    if let Some(release) = stated.and_then(Release::named) {
        return Ok((release.model()?, None));
    }
    let mut classes = triples
        .iter()
        .filter(|triple| triple.predicate == rdf::TYPE)
        .map(|triple| term_text(&triple.object));
    let model = classes
        .find_map(release_of_class)
        .map_or_else(Model::none, Release::model)?;
    let note = stated.map(|stated| {
        Diagnostic::note(
            "missing-model",
            format!(
                "it follows the model {}, which --model can supply; read as {}",
                quoted(stated),
                model.name()
            ),
        )
    });
    Ok((model, note))
}

impl InputGraph {
    /// The graph under a new IRI. The nodes of a study get IRIs that start with the new IRI. With a base, the
    /// graph's references move too, if they are to the file's studies or to any study of the default base.
    pub(super) fn into_graph(self, iri: &NamedNode, base: Option<&str>) -> Result<Graph> {
        let (mut graph, mut moves) = (
            Graph::from_iter(self.triples.iter().map(Triple::as_ref)),
            Moves::default(),
        );
        if let Some(base) = base {
            for document in self.documents.iter() {
                let name = iri::unescape(split_name(document).1);
                moves.add(&name, document, iri::graph(base, &name)?.as_str());
            }
        }
        let own = self.iri.filter(|old| self.is_ours && old != iri);
        if let Some(old) = &own {
            moves.add(&self.name, old.as_str(), iri.as_str());
        }
        if own.is_some() || base.is_some() {
            let from_default = |iri: &str| {
                let base = base?;
                // The new base may itself lie under the default base.
                if base.starts_with(DEFAULT_BASE) && iri.starts_with(base) {
                    return None;
                }
                Some([base, iri.strip_prefix(DEFAULT_BASE)?].concat())
            };
            graph = graph.moved(|iri| moves.new_iri(iri).or_else(|| from_default(iri)));
        }
        Ok(without_annotations(&self.model.0, graph))
    }
}
