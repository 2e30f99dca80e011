//! Studies in an Oxigraph store of the user's own.

use oxigraph::store::Store;
use oxrdf::{NamedNodeRef, Quad, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Source, evaluate};
use super::{Query, failed};
use crate::base::Result;
use crate::enrich::Outline;
use crate::link::{Member, NamedGraphs, Share};
use crate::mappings::Mappings;
use crate::rdf::{
    Format, Graph, graph_of, named_ref, split_name, stated_links, term_text, tg, unescape,
};
use crate::study::{Converter, Reread, Stated, Study};

impl Study {
    /// Puts the study in an Oxigraph store as `push` would. The study replaces its named graph; the
    /// mappings and the model's ontology go in `tg:vocabulary`; and the study's links to the other
    /// studies there go in `tg:links`. The named queries then run on the union of the graphs.
    ///
    /// ```
    /// use trialgraph::{Converter, Mappings, oxigraph};
    ///
    /// let store = oxigraph::store::Store::new()?;
    /// let study = Converter::new().convert_file("examples/protocol.json")?;
    /// study.load_into(&store, &Mappings::new())?;
    /// assert!(store.contains_named_graph(oxrdf::NamedNodeRef::new(study.graph_iri())?)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If Oxigraph's store cannot be read or written.
    pub fn load_into(&self, store: &Store, mappings: &Mappings) -> Result<()> {
        let graphs = NamedGraphs::new(mappings.clone());
        let own = graphs.of_study(self)?;
        graphs.add(Share::of(self, &own.mapped));
        let earlier =
            with_shared_names(store, FxHashSet::from_iter([self.graph_iri().to_owned()]))?;
        let mut transaction = store.start_transaction().map_err(failed)?;
        transaction.clear_graph(&self.iri).map_err(failed)?;
        for triple in own.triples() {
            transaction.insert(triple.in_graph(&self.iri));
        }
        for triple in graphs.vocabulary()?.triples() {
            transaction.insert(triple.in_graph(tg::VOCABULARY));
        }
        transaction.commit().map_err(failed)?;
        relink(store, &self.model, &with_shared_names(store, earlier)?)
    }
}

/// These documents, and every document that is joined to them by a chain of shared study names.
/// Only the links of those documents can change.
fn with_shared_names(store: &Store, mut documents: FxHashSet<String>) -> Result<FxHashSet<String>> {
    let answer = evaluate(
        &Source::Oxigraph(store.clone()),
        &Query::named("names")?.with_columns(&["document"]),
    )?;
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    for row in answer.rows() {
        if let [_, Some(name), Some(document)] = &row[..] {
            by_name
                .entry(name.as_str().trim().to_lowercase())
                .or_default()
                .push(document.as_str());
        }
    }
    loop {
        let reached =
            by_name.extract_if(|_, others| others.iter().any(|other| documents.contains(*other)));
        let reached: Vec<_> = reached.flat_map(|(_, others)| others).collect();
        if reached.is_empty() {
            return Ok(documents);
        }
        documents.extend(reached.into_iter().map(str::to_owned));
    }
}

/// The store does not keep models, so only the subclasses of `model` count as their parents.
fn relink(store: &Store, model: &crate::model::Model, documents: &FxHashSet<String>) -> Result<()> {
    let quads = |graph: NamedNodeRef<'_>| {
        let found = store.quads_for_pattern(None, None, None, Some(graph.into()));
        found.collect::<Result<Vec<Quad>, _>>().map_err(failed)
    };
    let graphs = NamedGraphs::default();
    for document in documents {
        let of_document = quads(named_ref(document))?;
        let graph: Graph = of_document
            .iter()
            .map(|quad| TripleRef::from(quad.as_ref()))
            .collect();
        let name = unescape(split_name(document).1).into_owned();
        let (outline, file) = (Outline::of(&model.0, &graph), document.clone());
        let reread = Reread::new(move || {
            let lines = crate::rdf::write::document(Format::NTriples, graph.triples(), [])?;
            Converter::new().convert_reader(&file, &lines[..])
        });
        graphs.link(outline.map(|outline| Member::new(&name, outline, Stated::default(), reread)));
    }
    let is_theirs = |iri: &str| graph_of(iri, |start| documents.contains(start)).is_some();
    let standing = quads(tg::LINKS)?;
    let stated = stated_links(standing.iter().map(|quad| quad.as_ref().into()));
    let links = graphs.all_links()?;
    let mut transaction = store.start_transaction().map_err(failed)?;
    for quad in &standing {
        let subject = term_text(&quad.subject);
        if is_theirs(stated.get(subject).map_or(subject, |[from, ..]| from)) {
            transaction.remove(quad);
        }
    }
    links
        .triples()
        .for_each(|triple| transaction.insert(triple.in_graph(tg::LINKS)));
    transaction.commit().map_err(failed)
}
