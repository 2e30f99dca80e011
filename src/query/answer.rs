//! What a query gives, and the ways to write it.

use std::borrow::Cow;
use std::io::{BufWriter, Write};
use std::sync::Arc;

use oxigraph::sparql::QueryResults;
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxrdf::{LiteralRef, NamedNode, Term, TermRef, Variable};
use rustc_hash::FxHashSet;

use super::limits::{SMALL, TOO_LARGE, exceeded};
use super::ordering::Ordering;
use super::{failed, limits};
use crate::base::{Error, Result, spreadsheet_text};
use crate::rdf::write::{KeepReturns, refuse_in_xml};
use crate::rdf::{
    Format, Graph, GraphBuilder, Statement, term_language, term_text, vocabulary, write_graph,
};
use crate::records::{ColumnType, Records};

/// What a cell of a table costs in memory, beside its text.
const CELL_BYTES: usize = 48;

/// The answer to a [`Query`](crate::Query): rows, a yes or no, or a graph.
#[derive(Debug, Clone)]
pub struct Answer {
    content: Content,
    /// Some rows are of a lean study, whose lists have lost their order.
    pub(crate) lacks_order: bool,
    /// The classes that the query could see and that some nodes have only by a model-labelled mapping.
    pub(super) model_labelled: Vec<NamedNode>,
    /// The rows of [`Query::for_remarks`](crate::Query).
    pub(crate) remarks: Vec<Vec<Option<Value>>>,
}

#[derive(Debug, Clone)]
enum Content {
    Rows {
        columns: Vec<Variable>,
        rows: Vec<Vec<Option<Value>>>,
    },
    Boolean(bool),
    Graph(Box<Graph>),
}

/// A way to write an [`Answer`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnswerFormat {
    /// For people, with CURIEs, and at most this many characters wide.
    Table(Option<u16>),
    /// W3C CSV, for spreadsheets: text that would run as a formula gets a leading apostrophe.
    Csv,
    /// W3C TSV.
    Tsv,
    /// W3C JSON.
    Json,
    /// W3C XML.
    Xml,
    /// For the graph that CONSTRUCT and DESCRIBE give.
    Rdf(Format),
}

fn exactly(value: &Value) -> String {
    match value.term() {
        TermRef::BlankNode(node) => node.to_string(),
        _ => value.as_str().to_owned(),
    }
}

fn for_people(value: &Value) -> String {
    match value.language() {
        Some(tag) => format!("{} @{tag}", value.as_str()),
        None if value.is_iri() => vocabulary::curie(value.as_str()),
        None => exactly(value),
    }
}

/// Rows repeat their values, so each is kept once.
#[derive(Default)]
struct SharedValues(FxHashSet<Arc<Term>>);

impl SharedValues {
    fn get(&mut self, term: &Term, likely: Option<&Value>) -> Value {
        let likely = likely
            .map(|value| &value.0)
            .filter(|earlier| ***earlier == *term);
        if let Some(known) = likely.or_else(|| self.0.get(term)) {
            return Value(Arc::clone(known));
        }
        let new = Arc::new(term.clone());
        self.0.insert(Arc::clone(&new));
        Value(new)
    }
}

impl Answer {
    fn of(content: Content) -> Self {
        Self {
            content,
            lacks_order: false,
            model_labelled: Vec::new(),
            remarks: Vec::new(),
        }
    }

    pub(crate) fn collect(results: QueryResults<'_>, most: Option<usize>) -> Result<Self> {
        let counted = |count: usize| match most {
            Some(most) if count >= most => Err(exceeded(format!("it has more than {most} rows"))),
            _ => Ok(()),
        };
        Ok(Self::of(match results {
            QueryResults::Boolean(value) => Content::Boolean(value),
            QueryResults::Solutions(solutions) => {
                let columns = solutions.variables().to_vec();
                let (mut rows, mut shared) =
                    (Vec::<Vec<Option<Value>>>::new(), SharedValues::default());
                for solution in solutions {
                    counted(rows.len())?;
                    let above = |column: usize| rows.last().and_then(|row| row[column].as_ref());
                    let solution = solution.map_err(failed)?;
                    let row = (solution.values().iter().enumerate())
                        .map(|(column, term)| Some(shared.get(term.as_ref()?, above(column))));
                    rows.push(row.collect());
                }
                Content::Rows { columns, rows }
            }
            QueryResults::Graph(triples) => {
                let mut graph = GraphBuilder::default();
                for (count, triple) in triples.enumerate() {
                    counted(count)?;
                    graph.insert(triple.map_err(failed)?.as_ref());
                }
                Content::Graph(Box::new(graph.finish()))
            }
        }))
    }

    pub(super) fn order(&mut self, ordering: &Ordering) {
        if let Content::Rows { columns, rows } = &mut self.content {
            ordering.apply(rows);
            columns.truncate(ordering.columns);
        }
    }

    /// Adds the rows of another answer to the same query.
    #[must_use]
    pub fn append(mut self, other: Self) -> Self {
        self.lacks_order |= other.lacks_order;
        self.model_labelled.extend(other.model_labelled);
        self.remarks.extend(other.remarks);
        if let (Content::Rows { rows, .. }, Content::Rows { rows: more, .. }) =
            (&mut self.content, other.content)
        {
            rows.extend(more);
        }
        self
    }

    /// Keeps CSV as the W3C defines it, for programs that use the SPARQL protocol.
    pub(crate) fn write_exactly(&self, format: AnswerFormat, mut out: impl Write) -> Result<()> {
        match (&self.content, format) {
            (Content::Rows { columns, rows }, AnswerFormat::Csv) => write_standard(
                QueryResultsFormat::Csv,
                columns,
                rows,
                |text| text.into(),
                &mut out,
            ),
            _ => self.write(format, out),
        }
    }

    /// The names of a SELECT's variables.
    pub fn columns(&self) -> Vec<&str> {
        if let Content::Rows { columns, .. } = &self.content {
            columns.iter().map(Variable::as_str).collect()
        } else {
            Vec::new()
        }
    }

    /// A SELECT's rows, with `None` for a variable that is not bound.
    pub fn rows(&self) -> &[Vec<Option<Value>>] {
        if let Content::Rows { rows, .. } = &self.content {
            rows
        } else {
            &[]
        }
    }

    /// Whether there are no rows or no triples. A yes or no is never empty.
    pub(super) fn is_empty(&self) -> bool {
        match &self.content {
            Content::Rows { rows, .. } => rows.is_empty(),
            Content::Boolean(_) => false,
            Content::Graph(graph) => graph.len() == 0,
        }
    }

    pub(crate) fn is_graph(&self) -> bool {
        matches!(self.content, Content::Graph(_))
    }

    /// The answer as rows: a graph gives a row for each triple.
    pub(crate) fn as_rows(&self) -> Cow<'_, Self> {
        let Content::Graph(graph) = &self.content else {
            return Cow::Borrowed(self);
        };
        let columns = ["subject", "predicate", "object"]
            .map(Variable::new_unchecked)
            .into();
        let row = |statement: &Statement| {
            [statement.subject, statement.predicate, statement.object]
                .map(|id| Some(Value(Arc::new(graph.term(id).into_owned()))))
                .into()
        };
        Cow::Owned(Self::of(Content::Rows {
            columns,
            rows: graph.statements().iter().map(row).collect(),
        }))
    }

    /// An answer shares its values among its rows, so a copy with a text in each cell, such as
    /// [`Answer::records`] makes, is many times as large.
    ///
    /// # Errors
    /// If such a copy would not fit in the memory that is left.
    pub fn check_room_for_copy(&self) -> Result<()> {
        // A table for people, a workbook and a data frame each copy the texts once more.
        let size = |text: &str| 3 * (text.len() + CELL_BYTES);
        let bytes: usize = match &self.content {
            Content::Rows { rows, .. } => rows
                .iter()
                .flatten()
                .map(|value| size(value.as_ref().map_or("", Value::as_str)))
                .sum(),
            Content::Graph(graph) => graph
                .statements()
                .iter()
                .flat_map(Statement::ids)
                .map(|id| size(graph.text(id)))
                .sum(),
            Content::Boolean(_) => 0,
        };
        if bytes > SMALL && bytes > limits::room() {
            return Err(exceeded(TOO_LARGE.to_owned()));
        }
        Ok(())
    }

    /// The answer as typed rows. A graph has a row for each triple, and a yes or no is one row.
    pub fn records(&self) -> Records {
        if let Content::Boolean(value) = self.content {
            let mut records = Records::with_headings(["answer"]);
            records.push([value.to_string()]);
            return records.with_type("answer", ColumnType::Boolean);
        }
        let answer = self.as_rows();
        let mut records = answer.shown_as(exactly);
        for (index, name) in answer.columns().into_iter().enumerate() {
            let values = answer.rows().iter().filter_map(|row| row[index].as_ref());
            let typed = values.map(|value| (value.as_str(), value.datatype()));
            records = records.with_type(name, ColumnType::common_to(typed));
        }
        records
    }

    fn shown_as(&self, show: fn(&Value) -> String) -> Records {
        let cells =
            |row: &Vec<Option<Value>>| row.iter().map(|value| value.as_ref().map(show)).collect();
        Records::new(
            "Rows",
            self.columns(),
            self.rows().iter().map(cells).collect(),
        )
    }

    /// An ASK's answer.
    pub fn boolean(&self) -> Option<bool> {
        if let Content::Boolean(value) = self.content {
            Some(value)
        } else {
            None
        }
    }

    /// Writes the answer. In a format for rows, a graph has one row for each triple.
    ///
    /// # Errors
    /// If the format cannot hold the answer, or writing fails.
    pub fn write(&self, format: AnswerFormat, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        let standard = match format {
            AnswerFormat::Csv => QueryResultsFormat::Csv,
            AnswerFormat::Tsv => QueryResultsFormat::Tsv,
            AnswerFormat::Xml => QueryResultsFormat::Xml,
            _ => QueryResultsFormat::Json,
        };
        match (&self.content, format) {
            (Content::Graph(graph), AnswerFormat::Rdf(format)) => write_graph(
                format,
                oxrdf::GraphNameRef::DefaultGraph,
                graph,
                &[],
                &mut out,
            )?,
            (_, AnswerFormat::Rdf(_)) => {
                return Err(Error::usage("only CONSTRUCT and DESCRIBE give RDF")
                    .with_hint("choose table, csv, tsv, json or xml"));
            }
            (Content::Graph(_), _) => {
                self.check_room_for_copy()?;
                self.as_rows().write(format, &mut out as &mut dyn Write)?;
            }
            (Content::Boolean(value), AnswerFormat::Table(_)) => writeln!(out, "{value}")?,
            (Content::Boolean(value), _) => {
                QueryResultsSerializer::from_format(standard)
                    .serialize_boolean_to_writer(&mut out, *value)?;
                writeln!(out)?;
            }
            (_, AnswerFormat::Table(width)) => {
                self.check_room_for_copy()?;
                out.write_all(self.shown_as(for_people).to_table(width).as_bytes())?;
            }
            (Content::Rows { columns, rows }, _) => {
                write_standard(standard, columns, rows, spreadsheet_text, &mut out)?
            }
        }
        Ok(out.flush()?)
    }
}

/// Writes one of the W3C's formats. In CSV, each literal's text passes through `guard`.
fn write_standard(
    format: QueryResultsFormat,
    columns: &[Variable],
    rows: &[Vec<Option<Value>>],
    guard: fn(&str) -> Cow<'_, str>,
    out: &mut impl Write,
) -> Result<()> {
    let is_xml = format == QueryResultsFormat::Xml;
    if is_xml {
        for (row, number) in rows.iter().zip(1..) {
            for (column, value) in columns.iter().zip(row) {
                let text = value.as_ref().map_or("", Value::as_str);
                refuse_in_xml(text, || format!("{column} of row {number}"))?;
            }
        }
    }
    let writer = KeepReturns {
        out: &mut *out,
        active: is_xml,
    };
    let mut serializer = QueryResultsSerializer::from_format(format)
        .serialize_solutions_to_writer(writer, columns.to_vec())?;
    for row in rows {
        let bound = columns
            .iter()
            .zip(row)
            .filter_map(|(column, value)| Some((column, value.as_ref()?)));
        if format == QueryResultsFormat::Csv {
            let cells = Vec::from_iter(
                bound.map(|(column, value)| (column, value.term(), guard(value.as_str()))),
            );
            serializer.serialize(cells.iter().map(|(column, term, text)| match term {
                TermRef::Literal(_) => (*column, LiteralRef::from(&**text).into()),
                _ => (*column, *term),
            }))?;
        } else {
            serializer.serialize(bound.map(|(column, value)| (column, value.term())))?;
        }
    }
    serializer.finish()?;
    if is_xml || format == QueryResultsFormat::Json {
        writeln!(out)?;
    }
    Ok(())
}

/// A node or a literal in an [`Answer`](crate::Answer).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Value(pub(super) Arc<Term>);

impl Value {
    pub(super) fn term(&self) -> TermRef<'_> {
        Term::as_ref(&self.0)
    }

    /// The same for equal values among the rows of one evaluation, and quicker to compare.
    pub(super) fn identity(&self) -> *const Term {
        Arc::as_ptr(&self.0)
    }

    /// A literal's text, or a node's IRI.
    pub fn as_str(&self) -> &str {
        term_text(self.term())
    }

    /// Whether this is a node with an IRI.
    pub fn is_iri(&self) -> bool {
        self.0.is_named_node()
    }

    /// A literal's language.
    pub fn language(&self) -> Option<&str> {
        term_language(self.term())
    }

    /// The IRI of a literal's datatype.
    pub fn datatype(&self) -> Option<&str> {
        if let Term::Literal(literal) = &*self.0 {
            Some(literal.datatype().as_str())
        } else {
            None
        }
    }
}
