//! Analysis Results Metadata.

use rustc_hash::FxHashSet;

use super::items::dataset_of;
use super::{Writer, description, listed, objects, translated, wrapped};
use crate::model::Node;
use crate::syntax::Element;

impl<'a> Writer<'a, '_> {
    pub(super) fn displays(&mut self) -> Option<Element> {
        let (mut displays, mut shown) = (Vec::new(), FxHashSet::default());
        for display in objects(self.version, "displays") {
            let mut tag = self.definition("arm:ResultDisplay", display);
            tag.add(translated(display, &["description", "label"]));
            self.require_description(&mut tag, &display.called(), "its name");
            let documents = [listed(display, "location"), display.at("xml/leafID")].concat();
            tag.add(self.document_refs(&documents));
            // The model's Display has only one analysis, so the links to the others are among the XML's leftovers.
            let of_xml = display.at("xml").into_iter().flat_map(|rest| {
                [
                    listed(rest, "AnalysisResult"),
                    listed(rest, "AnalysisResults"),
                ]
                .concat()
            });
            for analysis in of_xml
                .chain(display.first("analysis"))
                .filter(|analysis| !analysis.is_literal())
            {
                if shown.insert(analysis) {
                    tag.children.push(self.result(analysis));
                }
            }
            displays.push(self.with_rest(tag, display));
        }
        for analysis in objects(self.version, "analyses") {
            if shown.insert(analysis) {
                let (result, name) = (self.result(analysis), analysis.called());
                self.made_up(&result, "arm:ResultDisplay", "a display of its own");
                let oid = self.taken.fresh(
                    &format!("RD.{}", result.value("OID").unwrap_or_default()),
                    '.',
                );
                let display = Element::new("arm:ResultDisplay")
                    .with("OID", Some(oid))
                    .with("Name", Some(&name));
                displays.push(display.with_children([description(&name), result]));
            }
        }
        wrapped("arm:AnalysisResultDisplays", displays)
    }

    fn result(&mut self, analysis: Node<'a>) -> Element {
        let mut tag = (self.definition("arm:AnalysisResult", analysis))
            .with("AnalysisReason", analysis.text("analysisReason"))
            .with("AnalysisPurpose", analysis.text("analysisPurpose"));
        tag.add(translated(analysis, &["description", "label", "name"]));
        let mut tag = self.with_rest(tag, analysis);
        self.require_description(&mut tag, &analysis.called(), "its OID");
        self.require(&mut tag, "AnalysisReason", "");
        self.require(&mut tag, "AnalysisPurpose", "");
        match tag.child("AnalysisDatasets") {
            Some(_) => analysis.mark_read("inputData|applicableWhen"),
            None => self.datasets_from_inputs(&mut tag, analysis),
        }
        self.documentation_and_code(&mut tag, analysis);
        tag
    }

    fn datasets_from_inputs(&mut self, tag: &mut Element, analysis: Node<'a>) {
        let variables = analysis.at("xml/AnalysisVariable/ItemOID");
        let mut datasets = Vec::<Element>::new();
        for input in listed(analysis, "inputData").into_iter().chain(variables) {
            // Some producers give a variable where the model expects a dataset.
            let mut items = self.version.at("itemGroups/items").into_iter();
            let item = if input.is_literal() {
                items.find(|item| item.text("OID") == Some(input.as_str()))
            } else {
                Some(input)
            };
            let item = item.filter(|item| item.is_a("Item"));
            let Some(oid) = item
                .map_or(Some(input), |item| dataset_of(item, self.version))
                .and_then(|group| self.reference(group))
            else {
                self.account.note_on("arm:AnalysisDataset needs a dataset, so an input that is in no dataset is left out", &input.called());
                continue;
            };
            let variable = item.and_then(|item| self.reference(item));
            let variable =
                variable.map(|oid| Element::new("arm:AnalysisVariable").with("ItemOID", Some(oid)));
            match datasets
                .iter_mut()
                .find(|dataset| dataset.value("ItemGroupOID") == Some(&oid))
            {
                Some(dataset) => dataset.add(variable),
                None => datasets.push(
                    Element::new("arm:AnalysisDataset")
                        .with("ItemGroupOID", Some(oid))
                        .with_children(variable),
                ),
            }
        }
        let clauses = self.where_clause_refs(analysis, None);
        match (&mut datasets[..], clauses.len()) {
            ([only], 0 | 1) => only.add(clauses),
            (_, 0) => {}
            _ => self.account.note_on("arm:AnalysisDataset has one def:WhereClauseRef, and the source does not say which, so none is written", tag.value("OID").unwrap_or_default()),
        }
        tag.add(wrapped("arm:AnalysisDatasets", datasets));
    }

    fn documentation_and_code(&mut self, tag: &mut Element, analysis: Node<'a>) {
        // The model has one list for the documents of the documentation and of the code. The code's documents come last.
        let mut documents = listed(analysis, "documents");
        let of_code = analysis.at("xml/ProgrammingCode/DocumentRef/leafID");
        let code_start = documents.len().saturating_sub(of_code.len());
        let of_code = self.document_refs(&documents.split_off(code_start));
        documents.extend(analysis.at("xml/Documentation/leafID"));
        let references = self.document_refs(&documents);
        let draft_text = translated(analysis, &["xml/Documentation/TranslatedText"]);
        if !references.is_empty() || draft_text.is_some() {
            let documentation = tag.reach("arm:Documentation", tag.place);
            documentation.add(draft_text.into_iter().chain(references));
            self.require_description(documentation, "", "an empty text");
        }
        let expression = listed(analysis, "expressions")
            .into_iter()
            .find(|expression| expression.text("expression").is_some());
        self.account.carry_all(expression);
        let code = expression
            .and_then(|expression| expression.text("expression"))
            .or_else(|| analysis.text("xml/ProgrammingCode/ComputationMethod"));
        let context = expression
            .and_then(|expression| expression.text("context"))
            .or_else(|| analysis.text("xml/ProgrammingCode/Context"));
        if code.or(context).is_some() || !of_code.is_empty() {
            let code = code.map(|code| Element::new("arm:Code").with_text(code));
            tag.children.push(
                Element::new("arm:ProgrammingCode")
                    .with("Context", context)
                    .with_children(code)
                    .with_children(of_code),
            );
        }
    }
}
