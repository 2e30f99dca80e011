//! A model's structure shapes, ready to run. Each class's are made when first needed, and kept with
//! the model.

use std::sync::OnceLock;

use super::shapes::{self, Purpose};
use crate::base::error::{Error, Result};
use crate::model::{ClassId, Schema};
use crate::rdf::nested::NestedGraph;
use crate::shacl::Shapes;

/// The shapes of a class. Without a class, the shapes of the converter's remarks.
pub(crate) fn shapes_of(schema: &Schema, class: Option<ClassId>) -> Result<&Shapes> {
    let classes = schema.classes.len();
    let kept =
        (schema.compiled_shapes).get_or_init(|| (0..=classes).map(|_| OnceLock::new()).collect());
    let compile = || {
        let mut graph = NestedGraph::default();
        match class {
            Some(class) => shapes::add_class(&mut graph, schema, class, Purpose::Running),
            None => shapes::add_remarks(&mut graph, schema),
        }
        Shapes::compile(graph.to_graph())
    };
    kept[class.map_or(classes, |class| class.0)]
        .get_or_init(compile)
        .as_ref()
        .map_err(Error::clone)
}

/// Makes the shapes of every class ahead of their use.
pub(crate) fn prepare(schema: &Schema) -> Result<()> {
    shapes::concrete_classes(schema)
        .map(Some)
        .chain([None])
        .try_for_each(|class| shapes_of(schema, class).map(drop))
}
