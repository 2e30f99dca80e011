//! Studies in an Oxigraph store of the user's own.

use oxigraph::store::Store;

use super::{failed, vocabulary};
use crate::mappings::MappedGraph;
use crate::rdf::vocabulary::tg;
use crate::{MappingMode, Mappings, Result, Study};

impl Study {
    /// Puts the study in an Oxigraph store as `push` would: in its named graph, which it replaces,
    /// and with the mappings and its model's ontology in `tg:vocabulary`. The named queries then
    /// run on the union of the graphs.
    ///
    /// ```
    /// use trialgraph::{Converter, Mappings, oxigraph};
    ///
    /// let store = oxigraph::store::Store::new()?;
    /// let study = Converter::new().convert_file("examples/protocol.json")?;
    /// study.load_into(&store, &Mappings::new())?;
    /// assert_eq!(store.named_graphs().count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load_into(&self, store: &Store, mappings: &Mappings) -> Result<()> {
        let mapped = MappedGraph::new(&self.graph, &self.model, MappingMode::Links, mappings)?;
        let vocabulary = vocabulary(mappings, std::slice::from_ref(&self.model))?;
        let mut transaction = store.start_transaction().map_err(failed)?;
        transaction.clear_graph(&self.iri).map_err(failed)?;
        mapped
            .triples()
            .for_each(|triple| transaction.insert(triple.in_graph(&self.iri)));
        vocabulary
            .triples()
            .for_each(|triple| transaction.insert(triple.in_graph(tg::VOCABULARY)));
        transaction.commit().map_err(failed)
    }
}
